; dialect: common
; stress: no
;; The chapter on numbers.
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     (format t "~{~{~S~^ ~}~^ ; ~}~%" (list ,@(mapcar (lambda (form) `(multiple-value-list ,form)) forms)))))
(defmacro fault (form)
  `(handler-case (eval ',form)
     (type-error () :type-error)
     (arithmetic-error (condition) (type-of condition))))

(show (+ 1/2 1/3) (* 2/3 3/2) (/ 6 -4) (/ 5) (+ 1/2 0.5) (* 0.1 1d0) (/ (expt 10 30) (expt 6 20)))
; => 5/6 ; 1 ; -3/2 ; 1/5 ; 1.0 ; 0.10000000149011612d0 ; 953674316406250000000000/3486784401
(show (* #c(1 2) #c(1 -2)) (/ #c(1 2) #c(3 4)) (+ #c(1 2) 0.5) (complex 1 0) (complex 1.0) (abs #c(3 4)))
; => 5 ; #C(11/25 2/25) ; #C(1.5 2.0) ; 1 ; #C(1.0 0.0) ; 5.0
(show (= 0.1 1/10) (< 1/3 0.33333334) (= #c(1.0 0.0) 1) (< (expt 2 80) 1e25) (max 1 2.0 3/2) (abs -0.0))
; => NIL ; T ; T ; T ; 2.0 ; 0.0
(show (floor -7 2) (ceiling 7 2) (truncate -7 2) (round 5 2) (round 7 2) (round -2.5) (floor 7/2 1/3))
; => -4 1 ; 4 -1 ; -3 -1 ; 2 1 ; 4 -1 ; -2 -0.5 ; 10 1/6
(show (floor -5.3 0.7) (mod 6d0 1.7) (rem -7 2) (mod (- (expt 10 30)) 7) (fceiling -1/2) (round 1e20))
; => -8 0.2999997 ; 0.8999998569488525d0 ; -1 ; 6 ; -0.0 -1/2 ; 100000002004087734272 0.0
(show (gcd) (gcd -12 18 27) (lcm 4 -6) (isqrt (expt 10 41)) (numerator -6/4) (signum -2.5) (oddp (expt 3 50)))
; => 0 ; 3 ; 12 ; 316227766016837933199 ; -3 ; -1.0 ; T
(show (logand -1 (expt 2 70)) (logeqv 5 3) (ash -5 -1) (integer-length -256) (logcount (- (expt 2 70))))
; => 1180591620717411303424 ; -7 ; -3 ; 8 ; 70
(show (ldb (byte 4 4) #xabc) (dpb -1 (byte 4 4) 0) (mask-field (byte 4 4) -1) (boole boole-andc1 12 10))
; => 11 ; 240 ; 240 ; 2
(show (let ((cell (list 0)) (position 8))
        (setf (ldb (byte 4 position) (car cell)) 15)
        (incf (ldb (byte 2 0) (car cell)) 5)
        cell))
; => (3841)
(show (float 1/3) (float 1/3 1d0) (rational 0.1) (rationalize 0.1) (rationalize pi))
; => 0.33333334 ; 0.3333333333333333d0 ; 13421773/134217728 ; 1/10 ; 245850922/78256779
(show (decode-float 10.0) (integer-decode-float -1d0) (scale-float 1.0 10) (float-sign -0.0 2.0))
; => 0.625 4 1.0 ; 4503599627370496 -52 -1 ; 1024.0 ; -2.0
(show least-positive-single-float least-positive-double-float (float 1d-40 1.0) double-float-epsilon)
; => 1.4012985e-45 ; 4.9406564584124654d-324 ; 9.999946e-41 ; 1.1102230246251568d-16
(show (sqrt 2) (sqrt -4) (sqrt #c(3 4)) (exp 1d0) (log 8 2) (log 1000 10) (log -1) (log (expt 10 400)))
; => 1.4142135 ; #C(0.0 2.0) ; #C(2.0 1.0) ; 2.718281828459045d0 ; 3.0 ; 3.0 ; #C(0.0 3.1415927) ; 921.03406
(show (expt 2/3 -2) (expt -1 (expt 10 30)) (expt 2.0 0) (expt #c(1 1) 4) (expt 27 1/3) (expt -8 1/3))
; => 9/4 ; 1 ; 1.0 ; -4 ; 3.0 ; #C(1.0 1.7320508)
(show (sin 1) (cos pi) (atan 1 -1) (acos -1d0) (atanh 2) (acosh 0) (tanh 1/2) (phase #c(0 1)))
; => 0.84147096 ; -1.0d0 ; 2.3561945 ; 3.141592653589793d0 ; #C(0.54930615 1.5707964) ; #C(0.0 1.5707964) ; 0.46211717 ; 1.5707964
(show (fault (/ 1 0)) (fault (mod 1.0 0)) (fault (log 0)) (fault (* 1e30 1e30)) (fault (< #c(1 1) 2)))
; => DIVISION-BY-ZERO ; DIVISION-BY-ZERO ; DIVISION-BY-ZERO ; FLOATING-POINT-OVERFLOW ; :TYPE-ERROR
(show (random 1000) (random 1.0) (random 1d0) (random (expt 10 12)) (random (expt 10 30)))
; => 860 ; 0.2709539 ; 0.8115843153081796d0 ; 193139816415 ; 280193937055322359360418744619
(show (let ((copy (make-random-state))) (= (random 1000000) (random 1000000 copy))) (fault (random 0))
      (loop repeat 1000 sum (random 100)))
; => T ; :TYPE-ERROR ; 49974
