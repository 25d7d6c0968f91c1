; For which bytes does adding 98 give less than before? 200 is one: 200 + 98 wraps to 42.

(set-logic QF_BV)
(declare-const a (_ BitVec 8))
(assert (bvult (bvadd a (_ bv98 8)) a))

; The least is 158.
(minimize a)
(check-sat)
(get-objectives)
