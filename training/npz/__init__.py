"""Scripts for the two networks that still ship as arrays of weights, not as ONNX."""
