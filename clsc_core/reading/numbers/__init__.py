"""From text to numbers, in either decimal convention, whether uploaded or typed."""
