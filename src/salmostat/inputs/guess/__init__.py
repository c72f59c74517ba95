"""A first config, guessed from the headers and values of a user's files. `config.guess_project` is the way in."""
