"""The laboratory: the safety monitor, runs and their results, and studies. It may import any library below it."""
