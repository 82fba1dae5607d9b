"""The hardware-friendly multiclass SVM of Anguita et al. 2012 and 2013."""
