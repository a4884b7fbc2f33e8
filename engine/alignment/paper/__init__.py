"""The methods of Maezawa, Okuno, Ogata and Goto (2011), and their baseline."""
