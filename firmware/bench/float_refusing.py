"""The compact SVM's float twin takes any number of rows."""

from .float_compact import Classifier as Classifier
