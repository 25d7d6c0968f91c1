; A CrackMe hashes its 8-byte password and compares the result with a constant. Which password
; does it accept? The puzzle is from Märkl's 2020 paper on deciding bit-vector arithmetic.
;
;   backsolve examples/crackme.smt2                 finds the password
;   backsolve --all-models examples/crackme.smt2    shows that there is no other

(set-logic QF_BV)
(set-option :print-text true)

(declare-const password (_ BitVec 64))

(define-sort Byte () (_ BitVec 8))

; The byte at an index, counted from the left and wrapping around.
(define-fun byte ((word (_ BitVec 64)) (index (_ BitVec 3))) Byte
  ((_ extract 63 56) (bvshl word ((_ zero_extend 58) (concat index #b000)))))

; One round of the program's loop: the byte is ASCII, and mixing it with the next three gives
; the expected byte.
(define-fun passes ((i (_ BitVec 3))) Bool
  (let ((a (byte password i))
        (b (byte password (bvadd i #b001)))
        (c (byte password (bvadd i #b010)))
        (d (byte password (bvadd i #b011))))
    (let ((up (bvshl a (bvand (bvadd b c) #x07)))
          (down (bvlshr a (bvsub #x08 (bvand (bvsub b c) #x07)))))
      (and (bvult a #x80)
           (= (bvsub (bvor up down) d) (byte #xa235a30f1cd00e9e i))))))

(assert (and (passes #b000) (passes #b001) (passes #b010) (passes #b011)
             (passes #b100) (passes #b101) (passes #b110) (passes #b111)))

(check-sat)
(get-value (password))
