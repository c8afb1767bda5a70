"""The publications that the built-in strategies come from."""

import cropweave as cw

GLAM_PARTI = cw.Source("Droutsas et al. 2019", doi="10.1016/j.envsoft.2019.05.005")
GLAM = cw.Source("GLAM (Challinor et al. 2004), in the form of its Release 2 code")
DCAPS = cw.Source("Wu et al. 2018", doi="10.1071/FP17225")
SQ_WHEAT_LAI = cw.Source("Manceau and Martre, SQ-WheatLAI", doi="10.5281/zenodo.3570507")
SQ_PHENOLOGY = cw.Source("Manceau and Martre, SQ-Phenology", doi="10.5281/zenodo.2478791")
GECROS = cw.Source("Yin and Struik 2017 (J. Exp. Bot. 68:2345), supplement")
GECROS_V1 = cw.Source("GECROS v1.0 (Yin and van Laar 2005), as in its Fortran code")
APSIM_WHEAT = cw.Source("APSIM 7.10, with the values of its wheat parameter file")
CROPGRO = cw.Source("CROPGRO (Jones, Boote and Hoogenboom), as in the code of DSSAT 4.8")
OURS = cw.Source("cropweave's own, from no publication")
