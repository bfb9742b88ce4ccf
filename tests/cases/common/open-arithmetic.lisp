; dialect: common
; stress: no
; What the compiler leaves out on the usual paths is still there on the rare ones: structures that it does not make,
; branches, and checks of a range.

(setf *print-pretty* nil)
(defmacro show (&rest forms) `(format t "~{~S~^ ~}~%" (list ,@forms)))
(defmacro caught (form) `(handler-case ,form (error (error) (if (typep error 'type-error) 'type-error (type-of error)))))
(defmacro warmed (form) `(let (value) (dotimes (turn 3000 value) (setq value ,form))))

;;; Structures that do not escape

(defstruct (point (:constructor point (x y))) x y)
(defvar *kept* '())
(defun between (a b) (point (- (point-x b) (point-x a)) (- (point-y b) (point-y a))))
(defun norm (a) (+ (* (point-x a) (point-x a)) (* (point-y a) (point-y a))))
(defun distance (a b) (let ((way (between a b))) (+ (norm way) (norm way))))

(show (warmed (distance (point 1d0 2d0) (point 4d0 6d0))) (distance (point 1 2) (point 4 6)) (distance (point 1/2 0) (point 1 1.5)))
; => 50.0d0 50 5.0
(show (distance (point 0d0 0d0) (point 1d100 1d-100)) (caught (distance (point 0d0 0d0) (point 1d200 0d0))))
; => 2.0d200 FLOATING-POINT-OVERFLOW
(show (caught (distance (point 0d0 0d0) (point 1d0 'far))))
; => TYPE-ERROR

;; The structure turns up only when NORM has been replaced, and then both calls must be given the same one.
(setf (fdefinition 'norm) (lambda (a) (push a *kept*) (incf (point-x a))))
(show (distance (point 1d0 2d0) (point 4d0 6d0)) (eq (first *kept*) (second *kept*)))
; => 9.0d0 T

;;; Bounds of floats

(defun shade (bytes x) (setf (aref (the (simple-array (unsigned-byte 8) (1)) bytes) 0) (round (the (double-float 0d0 255.5d0) x))))
(defun cut (x) (if (< -2.5d0 x) (if (< x 2.5d0) (list (floor x) (ceiling x)) (values (truncate x))) (values (floor x))))
(defvar *byte* (make-array 1 :element-type '(unsigned-byte 8)))
(show (warmed (shade *byte* 254.6d0)) (shade *byte* 0d0) (caught (shade *byte* 255.5d0)) (caught (shade *byte* -1d0)))
; => 255 0 TYPE-ERROR TYPE-ERROR
(show (warmed (cut 2.4d0)) (cut -2.4d0) (cut 1d20) (cut -1d20))
; => (2 3) (-3 -2) 100000000000000000000 -100000000000000000000

;;; Choices with no branch

(defun crc (bytes)
  (let ((sum #xffff))
    (dolist (byte bytes sum)
      (setq sum (logxor sum byte))
      (dotimes (bit 8)
        (setq sum (if (zerop (logand sum 1)) (ash sum -1) (logxor (ash sum -1) #xa001)))))))
(defun in-order (a b) (when (> a b) (rotatef a b)) (list a b))
(show (warmed (crc '(49 50 51 52 53 54 55 56 57))) (warmed (in-order 2 1)) (in-order 1 2) (in-order (expt 2 70) -1))
; => 19255 (1 2) (1 2) (-1 1180591620717411303424)

;;; Ratios

(defun all (x y) (list (+ x y) (- x y) (* x y) (/ x y) (< x y) (= x y)))
(show (all 1/6 -1/3) (all -7 63/2) (all 33554431/63 1) (all 1 -5/7) (all 3/4 3/4))
; => (-1/6 1/2 -1/18 -1/2 NIL NIL) (49/2 -77/2 -441/2 -2/9 T NIL) (33554494/63 33554368/63 33554431/63 33554431/63 NIL NIL) (2/7 12/7 -5/7 -7/5 NIL NIL) (3/2 0 9/16 1 NIL T)
(show (all (/ (expt 2 70) 3) -1) (all 1 (/ -3 (expt 2 70))) (/ (/ (expt 2 70))) (all (- (expt 2 61)) -1/2))
; => (1180591620717411303421/3 1180591620717411303427/3 -1180591620717411303424/3 -1180591620717411303424/3 NIL NIL) (1180591620717411303421/1180591620717411303424 1180591620717411303427/1180591620717411303424 -3/1180591620717411303424 -1180591620717411303424/3 NIL NIL) 1180591620717411303424 (-4611686018427387905/2 -4611686018427387903/2 1152921504606846976 4611686018427387904 T NIL)
(show (caught (/ 1/2 0)) (float 1/3) (float 16777217/3) (float -1/3 1d0) (constantp '(* 2 (1+ 3))) (constantp '(+ 1 x)))
; => DIVISION-BY-ZERO 0.33333334 5592405.5 -0.3333333333333333d0 T NIL
