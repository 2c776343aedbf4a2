"""Deep clustering by the dip: DipEncoder and DipDECK, on one small autoencoder."""
