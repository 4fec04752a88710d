"""The paper's claims, our findings, and the rules by which we judge them."""
