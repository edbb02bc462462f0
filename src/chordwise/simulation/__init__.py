"""Virtual instruments. They work particle by particle and share no code with the models."""
