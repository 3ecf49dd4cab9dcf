"""What is given, what is learnt, and the score of a matching. Nothing here searches."""
