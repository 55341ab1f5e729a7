"""Proposals for the nodes to vaccinate or to seed. The real model then chooses among them."""
