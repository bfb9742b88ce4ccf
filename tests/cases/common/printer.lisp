; dialect: common
; stress: no
;; The printer and its variables.
(defstruct point x y)
(defclass box () ())
(defmethod print-object ((box box) stream)
  (print-unreadable-object (box stream :type t)
    (princ "full" stream)))

(defun show (object &rest options)
  (write-line (apply #'write-to-string object (append options '(:pretty nil)))))

(show '(0.0 -1.5 0.001 9.9e-4 9999999.0 1e7 1d0 1.25d-10 -2/3 #c(1 2.0)))
(show '(255 1/2) :base 16 :radix t)
(show '(|a| || |1| 1+ |.| |A B| |1E5| 1st :key #:new "a\"b" #\a #\Newline))
(show '(face zebra) :base 16)
(show '(foo-bar a1b |x|) :case :capitalize)
(show '(:key "text" #\a) :escape nil)
(let ((*readtable* (copy-readtable nil)))
  (setf (readtable-case *readtable*) :invert)
  (show '(abc |abc| |Abc|)))
(show (list #(1 2) #*101 #2a((1 2) (3 4)) (make-array nil :initial-element 0) (make-point :x 1) (make-instance 'box)))
(show '(1 (2 (3)) #(1 2 3 4) 4 5) :level 2 :length 3)
(let ((ring (list 1 2))
      (name (make-symbol "G")))
  (setf (cddr ring) ring)
  (show (list ring (cdr ring) name name (make-point :x ring)) :circle t))
(show (handler-case (write-to-string #'car :readably t) (print-not-readable () 'refused)))
(let ((state (read-from-string (write-to-string (make-random-state) :readably t))))
  (show (= (random 1000000 state) (random 1000000))))

; => (0.0 -1.5 0.001 9.9e-4 9999999.0 1.0e7 1.0d0 1.25d-10 -2/3 #C(1.0 2.0))
; => (#xFF #x1/2)
; => (|a| || |1| 1+ |.| |A B| |1E5| 1ST :KEY #:NEW "a\"b" #\a #\Newline)
; => (|FACE| ZEBRA)
; => (Foo-Bar A1b |x|)
; => (KEY text a)
; => (abc ABC Abc)
; => (#(1 2) #*101 #2A((1 2) (3 4)) #0A0 #S(POINT :X 1 :Y NIL) #<BOX full>)
; => (1 (2 #) #(1 2 3 ...) ...)
; => (#1=(1 . #2=(2 . #1#)) #2# #3=#:G #3# #S(POINT :X #1# :Y NIL))
; => REFUSED
; => T
