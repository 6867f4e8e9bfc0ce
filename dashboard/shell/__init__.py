"""What every chapter shares: widgets, links, figures, the tour, presenting and export."""
