"""A client to certify. It is correct but for its `traits`, each of which is a bug or just another way to be built."""
