Q(/rom)
