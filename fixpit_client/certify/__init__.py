"""`fixpit certify`: playing the venue's side of each step, and comparing a client's beliefs with the truth."""
