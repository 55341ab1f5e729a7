"""SI, SIR and SEIR as shortest paths, where no measure responds to cases."""
