"""A first study file and sample sheet, drafted from whatever files a user has."""
