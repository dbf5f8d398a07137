"""The five papers, each as its experiments, claims and report."""
