; dialect: common
; stress: no
; Packed vectors and unboxed floats, with their element types known, guessed rightly, guessed wrongly and unknown.
(setf *print-pretty* nil)
(defun show (&rest values) (format t "~{~s~^ ~}~%" values))
(defmacro outcome (form) `(handler-case ,form (type-error () :type-error) (arithmetic-error () :arithmetic) (error () :error)))

(defun store-anywhere (array index value) (setf (aref array index) value) (aref array index))

(defmacro try-type (type &rest values)
  `(flet ((store-declared (array index value)
            (declare (type (simple-array ,type (*)) array))
            (setf (aref array index) value)
            (aref array index)))
     (let ((vector (make-array 70 :element-type ',type))
           (filled (make-array 3 :element-type ',type :fill-pointer 1))
           (grid (make-array '(2 3) :element-type ',type)))
       (loop for value in ',values
             for result = (outcome (store-declared vector 65 value))
             do (assert (eql result (outcome (store-anywhere vector 9 value))))
                (assert (eql result (outcome (store-anywhere filled 2 value))))
                (assert (eql result (outcome (progn (setf (aref grid 1 2) value) (row-major-aref grid 5)))))
                (assert (every #'zerop (list (aref vector 64) (aref vector 66) (aref vector 8) (aref grid 1 1))))
             collect result))))

(show (try-type bit 1 0 2 -1 nil))
; => (1 0 :TYPE-ERROR :TYPE-ERROR :TYPE-ERROR)
(show (try-type (unsigned-byte 4) 15 16))
; => (15 :TYPE-ERROR)
(show (try-type (unsigned-byte 8) 255 0 256 -1 1.0))
; => (255 0 :TYPE-ERROR :TYPE-ERROR :TYPE-ERROR)
(show (try-type (signed-byte 8) -128 127 128))
; => (-128 127 :TYPE-ERROR)
(show (try-type (unsigned-byte 16) 65535 65536))
; => (65535 :TYPE-ERROR)
(show (try-type (signed-byte 32) -2147483648 2147483648))
; => (-2147483648 :TYPE-ERROR)
(show (try-type (unsigned-byte 32) 4294967295 4294967296))
; => (4294967295 :TYPE-ERROR)
(show (try-type (unsigned-byte 64) 18446744073709551615 7 18446744073709551616 -1))
; => (18446744073709551615 7 :TYPE-ERROR :TYPE-ERROR)
(show (try-type (signed-byte 64) -9223372036854775808 9223372036854775808))
; => (-9223372036854775808 :TYPE-ERROR)
(show (try-type fixnum -5 a))
; => (-5 :TYPE-ERROR)
(show (try-type single-float -1.5 1d0 1))
; => (-1.5 :TYPE-ERROR :TYPE-ERROR)
(show (try-type double-float 1d300 -0d0 1.0 1))
; => (1.0d300 -0.0d0 :TYPE-ERROR :TYPE-ERROR)

;; Subscripts.
(defun corner (grid i j) (aref grid i j))
(defvar *grid* (make-array '(2 3) :element-type 'double-float :initial-contents '((1d0 2d0 3d0) (4d0 5d0 6d0))))
(defvar *view* (make-array '(2 2) :element-type 'double-float :displaced-to *grid* :displaced-index-offset 1))
(show (corner *grid* 1 0) (corner *view* 1 1) (outcome (corner *grid* 0 3)) (outcome (corner *grid* -1 0)))
; => 4.0d0 5.0d0 :TYPE-ERROR :TYPE-ERROR
(show (outcome (corner *grid* 0.0 0)) (outcome (corner 'grid 0 0)))
; => :TYPE-ERROR :TYPE-ERROR

;; Whole runs of bits, which need not start at a word.
(defvar *bits* (fill (make-array 200 :element-type 'bit) 1 :start 60 :end 130))
(defvar *low* (make-array 70 :element-type 'bit :displaced-to *bits* :displaced-index-offset 3))
(defvar *high* (make-array 70 :element-type 'bit :displaced-to *bits* :displaced-index-offset 100))
(show (count 1 (bit-xor *low* *high*)) (count 1 (bit-andc2 *low* *high*)) (position 0 (bit-not *bits*)))
; => 43 13 60
(show (equal (subseq *bits* 3 73) *low*) (equal *low* *high*) (= (sxhash (copy-seq *high*)) (sxhash *high*)))
; => T NIL T
(show (position 1 (replace *bits* *bits* :start1 7)) (position 1 *bits* :from-end t))
; => 67 136
(show (concatenate 'vector #*10 (make-array 1 :element-type 'double-float) "a") (coerce #(1 2) '(vector (unsigned-byte 8))))
; => #(1 0 0.0d0 #\a) #(1 2)

;; Singles beside the other numbers.
(defun sum (numbers) (let ((total 0.0)) (dolist (number numbers total) (incf total (* 2 number)))))
(show (sum '(1.5 2.25)) (sum '(1.5 1 1/2)) (sum '(0.1 0.1d0)) (outcome (sum '(3e38))))
; => 7.5 6.0 0.40000000298023225d0 :ARITHMETIC
(defun order (x y) (declare (single-float x)) (list (< x y) (= x y)))
(show (order 16777216.0 16777217) (order 0.1 0.1d0) (order 0.5 1/2))
; => (T NIL) (NIL NIL) (NIL T)
(defun roots (x) (list (sqrt x) (abs x) (outcome (float x 1.0))))
(show (roots 16777217) (roots 2.0) (roots 2d0) (roots -4) (roots 1/4) (roots 1d300))
; => (4096.0 16777217 1.6777216e7) (1.4142135 2.0 2.0) (1.4142135623730951d0 2.0d0 2.0) (#C(0.0 2.0) 4 -4.0) (0.5 1/4 0.25) (1.0d150 1.0d300 :ARITHMETIC)

;; Each way of rounding.
(defun wholes (x) (list (floor x) (ceiling x) (truncate x) (round x)))
(show (wholes 2.5) (wholes -2.5) (wholes 3.5d0) (wholes -0.2d0) (wholes 7) (wholes 1d17) (wholes -7/2))
; => (2 3 2 2) (-3 -2 -2 -2) (3 4 3 4) (-1 0 0 0) (7 7 7 7) (100000000000000000 100000000000000000 100000000000000000 100000000000000000) (-4 -3 -3 -4)
(defun quotients (x y) (list (floor x y) (ceiling x y) (truncate x y) (mod x y) (/ x y) (floor x 4) (mod x 4) (floor x 3)))
(show (quotients 7 2) (quotients -7 2) (quotients 7 -2) (quotients -8 -2) (outcome (quotients 1 0)))
; => (3 4 3 1 7/2 1 3 2) (-4 -3 -3 1 -7/2 -2 1 -3) (-4 -3 -3 -1 -7/2 1 3 2) (4 4 4 0 4 -2 0 -3) :ARITHMETIC
(show (quotients -2305843009213693952 -1))
; => (2305843009213693952 2305843009213693952 2305843009213693952 0 2305843009213693952 -576460752303423488 0 -768614336404564651)
(defun bit-counts (x) (list (integer-length x) (logcount x)))
(show (bit-counts 0) (bit-counts -1) (bit-counts 255) (bit-counts -256) (bit-counts (expt 2 70)))
; => (0 0) (0 0) (8 8) (8 8) (71 1)

;; A structure that includes another passes for it.
(defstruct point (x 0.0 :type single-float))
(defstruct (pixel (:include point)) colour)
(defun twice-x (point) (+ (point-x point) (point-x point)))
(show (twice-x (make-pixel :x 2.0)) (outcome (pixel-colour (make-point))) (outcome (twice-x (make-hash-table))))
; => 4.0 :TYPE-ERROR :TYPE-ERROR
(show (outcome (twice-x (make-array '(1 1)))))
; => :TYPE-ERROR
