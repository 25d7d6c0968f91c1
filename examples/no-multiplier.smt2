; Equation 21 of Märkl's "SMT - Bit Vectors". The comparisons contradict each other, so a solver
; that builds circuits only when it must never builds these multipliers of six million gates.
(set-logic QF_BV)
(define-sort Word () (_ BitVec 2048))
(declare-const a Word)
(declare-const b Word)
(declare-const c Word)
(declare-const x Word)
(declare-const y Word)

(assert (and (= (bvmul a b) c) (= (bvmul b a) c) (bvult x y) (bvult y x)))
(check-sat)
