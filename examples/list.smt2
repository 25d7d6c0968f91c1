; A list that is its own tail. No finite tree solves this, but a rational one does.

(set-logic QF_TREE)
(declare-functor nil 0)
(declare-functor cons 2)
(declare-const x Tree)
(assert (= x (cons nil x)))
(check-sat)
(get-value (x))
