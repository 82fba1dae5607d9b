"""Learning. Each method is a module with a function `train(dataset, options)`; `methods.py` lists them."""
