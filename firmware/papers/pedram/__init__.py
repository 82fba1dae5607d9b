"""The binary tree of SVMs of Pedram et al. 2019."""
