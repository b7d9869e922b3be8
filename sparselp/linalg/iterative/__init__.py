"""The Newton system solved by conjugate gradients, without a factor of A Θ Aᵀ.

CG stops early, so something must take up its residual r = g - A dx. Left alone, it becomes primal
infeasibility, and has to be tiny by the end. Pushed into a basis B of heavy columns, as
dx_B += B⁻¹r, it vanishes from the rows and leaves Θ_B⁻¹B⁻¹r in the first equation. That is the
error which the seam's ``leeway`` allows, and it need not shrink faster than the step does.

``cg`` takes any matrix, and ``amg`` takes networks.
"""
