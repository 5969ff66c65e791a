message: Two
