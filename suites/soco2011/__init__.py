"""The SOCO'2011 suite of Herrera, Lozano and Molina (2010), for up to 1000 dimensions."""
