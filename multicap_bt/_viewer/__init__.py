"""One web page on a recording, whether it is finished or still being written."""
