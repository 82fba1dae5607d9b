"""Training by the default method. methods.py is the way in, and svm.py the learner that both heads share.

activities.py and events.py each give that learner a sampler and a budget, and then tune their own decision stage.
"""
