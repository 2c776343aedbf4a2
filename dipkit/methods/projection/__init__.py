"""Methods that look for multimodal directions: dip pursuit, Dip'n'Sub and SkinnyDip."""
