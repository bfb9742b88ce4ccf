; dialect: common
; stress: no
;; LOOP: each kind of clause, the order of its steps, and the values that its variables end with.
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))
(defmacro fault (form)
  `(handler-case (eval ',form)
     (program-error () 'program-error) (type-error () 'type-error) (package-error () 'package-error) (error () 'error)))

;; Stepping.
(show (loop for i from 1 to 10 by 3 for j downfrom 0 for k below 9 collect (list i j k))
      (loop for x from 2 above 0 by 1/2 collect x)
      (let ((x 3)) (loop for x from x to (+ x 2) collect x))
      (loop for (a (b) . c) in '((1 (2) 3) (4)) collect (list a b c))
      (loop for (key value) on '(:a 1 :b 2) by #'cddr collect (cons key value))
      (loop for tail on '(1 2 . 3) collect tail)
      (loop for c across (make-array 3 :element-type 'character :initial-contents "abc" :fill-pointer 2) collect c)
      (loop repeat 7 for a = 0 then b and b = 1 then (+ a b) collect a)
      (loop for x in '(1 2 3) and before = nil then x collect before)
      (loop :for x :in '(1 2 nil 4) :while x :for y := (* x x) :collect y)
      (loop for i from 0 collect i repeat 3))
; => ((1 0 0) (4 -1 1) (7 -2 2) (10 -3 3))
; => (2 3/2 1 1/2)
; => (3 4 5)
; => ((1 2 (3)) (4 NIL NIL))
; => ((:A . 1) (:B . 2))
; => ((1 2 . 3) (2 . 3))
; => (#\a #\b)
; => (0 1 1 2 3 5 8)
; => (NIL 1 2)
; => (1 4)
; => (0 1 2)

;; Values at the end.
(show (loop for i from 1 to 5 finally (return i))
      (loop for x in '(a b) for i from 0 finally (return (values x i)))
      (loop for i from 0 for x in '(a b) finally (return (values x i)))
      (let ((table (make-hash-table)))
        (setf (gethash 1 table) 2)
        (loop for k being each hash-key in table using (hash-value v) sum v into n finally (return (list k v n)))))
; => 6
; => B ; 1
; => B ; 2
; => (NIL NIL 2)

;; Bindings and types.
(show (let ((a 1)) (loop with a = 2 and b = a with c = a return (list a b c)))
      (loop with (_ _ c) = '(1 2 3) return c)
      (loop with n fixnum with (x y) of-type (float double-float) return (list n x y))
      (loop for x in '() sum x of-type double-float))
; => (2 1 2)
; => 3
; => (0 0.0 0.0d0)
; => 0.0d0

;; Accumulation, conditions and exits.
(show (loop for x in '((1) (2 3)) append x collect '- nconc (list 0))
      (loop for x in '(3 -1 4) maximize x into high minimize x into low count (plusp x) into n
            finally (return (list high low n)))
      (loop for x below 6
            if (evenp x) if (zerop x) collect :zero else collect x end and collect '/ else collect (- x))
      (loop for x in '(a b c) when (assoc x '((b . 1))) return it)
      (loop for x in '(1 2) always (plusp x) never (> x 2))
      (loop for x in '(1 2 3) thereis (and (evenp x) (- x)))
      (loop named outer for i from 1 do (loop for j below i when (= (* i j) 6) do (return-from outer (list i j))))
      (loop for i from 0 do (when (= i 2) (loop-finish)) collect i))
; => (1 - 0 2 3 - 0)
; => (4 -1 2)
; => (:ZERO / -1 2 / -3 4 / -5)
; => (B . 1)
; => T
; => -2
; => (3 2)
; => (0 1)

;; Mistakes.
(show (fault (loop for x in '(1 . 2) collect x))
      (fault (loop for x in '(1) for x = 2))
      (fault (loop for x in '(1) collect x sum x))
      (fault (loop for x downfrom 3 below 1))
      (fault (loop for x in '(1) colect x)))
; => TYPE-ERROR
; => PROGRAM-ERROR
; => PROGRAM-ERROR
; => PROGRAM-ERROR
; => PROGRAM-ERROR
