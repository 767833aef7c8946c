"""From a program to the lines of a C99 header and source."""
