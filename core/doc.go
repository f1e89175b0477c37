// Package core solves smooth nonlinear programs by Wang and Huang's feasible SQP
// method, in which a linear program makes each QP subproblem consistent.
//
// Describe the program as a [Problem] and call [Solve]. A [Solver] does the same
// and keeps its memory between solves.
//
// The code uses the paper's notation:
//
//	F       the violation of the constraints
//	ψ⁰      the least violation that the linearised constraints allow within ‖d‖∞ <= σ
//	d0      the QP's step, with ‖d0‖∞ <= β
//	F*      the change in F that the linearised constraints predict for d0
//	c       the penalty parameter of the merit function Fc = f + cF
//	d1      the correction for the curvature of the constraints
//	λ       the position on the arc x + λd0 + λ²d1
//	B       the QP's matrix, which stands for the Hessian of the Lagrangian
package core
