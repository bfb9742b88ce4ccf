; dialect: common
; stress: no
; Arithmetic that is cut to a machine word, on words and on what is no word.

(defconstant +mask+ (1- (expt 2 64)))

(defun mix (hash byte) (ldb (byte 64 0) (* (logxor hash byte) 1099511628211)))
(defun next (state) (logand +mask+ (+ (* state 6364136223846793005) 1442695040888963407)))
(defun scramble (x) (logand (* (logxor x (ash x -30)) #xBF58476D1CE4E5B9) +mask+))
(defun rotate (x) (logand (logior (ash x 7) (ash x -25)) #xFFFFFFFF))
(defun borrow (x y) (logand (- (* x 3) y) +mask+))
(defun high (x) (ldb (byte 8 60) (* x x)))
(defun residue (x) (mod (+ (* x 1103515245) 12345) (expt 2 31)))

(defun checksum (count)
  (let ((hash 14695981039346656037))
    (declare (type (unsigned-byte 64) hash))
    (dotimes (index count hash)
      (setf hash (mix (next (scramble hash)) (mod index 256))))))

(defmacro show (&rest forms) `(format t "~{~S~^ ~}~%" (list ,@forms)))

(show (checksum 3000))
; => 7244360711871258672
(show (mix 0 0) (mix -5 3) (mix (expt 2 70) 1) (mix +mask+ 0))
; => 0 18446735277616525928 1099511628211 18446742974197923405
(show (scramble 1) (scramble -1) (scramble (expt 3 50)) (scramble +mask+))
; => 13787848793156543929 0 7288465851408333382 10118578031774662656
(show (rotate #x80000001) (rotate -2) (borrow 1 4) (borrow -1 -4) (high +mask+) (high (expt 2 31)))
; => 192 4294967295 18446744073709551615 1 224 4
(show (residue 77) (residue -77) (residue 1/2) (residue 0.5d0))
; => 1218823938 928684400 1103539935/2 5.517699675d8
(show (handler-case (mix 1.5 1) (type-error (error) (type-error-datum error))))
; => 1.5
(show (mapcar (lambda (x) (typep x '(unsigned-byte 64))) (list -1 0 +mask+ (1+ +mask+) (- +mask+) 1.0)))
; => (NIL T T NIL NIL NIL)

(defun divide (x y) (list (floor x y) (mod x y) (multiple-value-list (floor x y))))
(show (divide 7 2) (divide -7 2) (divide 7 -2) (divide 7.5 2))
; => (3 1 (3 1)) (-4 1 (-4 1)) (-4 -1 (-4 -1)) (3 1.5 (3 1.5))
(show (handler-case (divide 1 0) (division-by-zero () :caught)))
; => :CAUGHT
