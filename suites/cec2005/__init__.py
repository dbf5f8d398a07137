"""The CEC'2005 suite of Suganthan, Hansen, Liang, Deb, Chen, Auger and Tiwari (2005)."""
