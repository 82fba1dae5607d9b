"""The one-against-one ensemble of Bouchut et al. 2018: `train --method ensemble`."""
