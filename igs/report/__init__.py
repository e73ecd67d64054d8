"""What goes into a manuscript: the HTML report, the exports and the check of the paper's claims."""
