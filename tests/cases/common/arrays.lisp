; dialect: common
; stress: no
; Element types, ranks, fill pointers, displacement, adjustment and bits.
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     ,@(loop for form in forms
             collect `(format t "~{~S~^ ; ~}~%" (handler-case (multiple-value-list ,form)
                                                  (type-error () '(:type-error))
                                                  (error () '(:error)))))))
(deftype octet () '(unsigned-byte 8))
(defun grid () (make-array '(2 3) :initial-contents '((1 2 3) #(4 5 6))))
(defun store (type value) (let ((v (make-array 1 :element-type type))) (setf (aref v 0) value) v))

(show (mapcar #'upgraded-array-element-type '(octet (mod 2) (integer -1 5) (mod 1000) float long-float symbol))
      (store 'octet 255) (store 'octet 256) (store 'fixnum nil) (store 'double-float 1) (store 'character 65)
      (store '(unsigned-byte 64) (1- (expt 2 64))) (store '(unsigned-byte 64) (expt 2 64)) (store 'bit 1)
      (progn (deftype octet () 'character) (upgraded-array-element-type 'octet)))
; => ((UNSIGNED-BYTE 8) BIT (SIGNED-BYTE 8) (UNSIGNED-BYTE 15) T DOUBLE-FLOAT T)
; => #(255)
; => :TYPE-ERROR
; => :TYPE-ERROR
; => :TYPE-ERROR
; => :TYPE-ERROR
; => #(18446744073709551615)
; => :TYPE-ERROR
; => #*1
; => CHARACTER

(show (let ((a (grid))) (incf (aref a 1 2) 10) (setf (apply #'aref a '(0 0)) 'x) a)
      (aref (grid) 0 3) (array-row-major-index (grid) 1 1) (array-in-bounds-p (grid) 2 0)
      (let ((a (make-array '(2 2 2)))) (setf (aref a 1 0 1) 7) (row-major-aref a 5))
      (let ((a (make-array '(1 2 1 2)))) (setf (aref a 0 1 0 1) 7) a)
      (make-array '() :initial-element 'only) (make-array 2 :initial-contents '(1)))
; => #2A((X 2 3) (4 5 16))
; => :TYPE-ERROR
; => 4
; => NIL
; => 7
; => #4A((((0 0)) ((0 7))))
; => #0AONLY
; => :ERROR

(show (let ((v (make-array 1 :fill-pointer 0)))
        (list (vector-push 'a v) (vector-push 'b v) (vector-push-extend 'c v) (vector-push-extend 'd v)
              (array-dimension v 0) (vector-pop v) (aref v 2) (length v)))
      (elt (make-array 3 :fill-pointer 1) 1) (vector-pop (make-array 1 :fill-pointer 0)) (vector-push 1 (vector 1)))
; => (0 NIL 1 2 4 D D 2)
; => :TYPE-ERROR
; => :ERROR
; => :TYPE-ERROR

(show (let* ((a (grid))
             (row (make-array 3 :displaced-to a :displaced-index-offset 3))
             (end (make-array 2 :displaced-to row :displaced-index-offset 1)))
        (nreverse end)
        (values a (nth-value 1 (array-displacement end))))
      (adjust-array (grid) '(3 2) :initial-element 0)
      (let* ((a (make-array 2 :adjustable t :initial-element 1)) (view (make-array 2 :displaced-to a)))
        (adjust-array a 3 :initial-contents '(7 8 9))
        view)
      (bit-xor #*0011 #*0101) (bit-orc1 #*0011 #*0101) (bit-not #*10) (bit-and #*1 #*11)
      (let ((bits (copy-seq #*000))) (setf (sbit bits 1) 1) (bit-ior bits #*100 t) bits))
; => #2A((1 2 3) (4 6 5)) ; 1
; => #2A((1 2) (4 5) (0 0))
; => #(7 8)
; => #*0110
; => #*1101
; => #*01
; => :ERROR
; => #*110
