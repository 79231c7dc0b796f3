"""EDF and BDF: the header, the annotations and the samples."""
