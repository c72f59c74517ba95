"""What each screen shows. The modules gather plain values, and the templates lay them out."""
