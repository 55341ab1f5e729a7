"""One computation for each question. Each returns fields; `answers` puts them into words."""
