"""The paper's numbered results as executable claims. docs/claims.md lists them."""
