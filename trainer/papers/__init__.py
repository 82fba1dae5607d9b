"""The three published methods that this project implements, each in a folder named after its first author.

The modules beside those folders are shared between them. The default method needs nothing from here.
"""
