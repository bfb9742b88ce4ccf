;;; Arrays of bits.

(defun check-bit-array (object)
  (if (and (arrayp object) (%eq (array-kind object) 2)) object (%type-error object '(array bit))))

(defun check-simple-bit-array (object)
  (if (adjustable-array-p (check-bit-array object)) (%type-error object '(simple-array bit)) object))

(definline as-bit-array (object)
  (if (vector-of-kind-p object 2) object (check-bit-array object)))

(definline as-simple-bit-array (object)
  (if (vector-of-kind-p object 2) object (check-simple-bit-array object)))

;; Defines an accessor that is AREF on an array that CHECK has passed.
(defmacro define-bit-accessor (name check)
  `(progn (defun ,name (array &rest subscripts)
            (aref-by-list (,check array) subscripts))
          (define-compiler-macro ,name (&whole form &rest arguments)
            (if arguments (list* 'aref (list ',check (car arguments)) (cdr arguments)) form))
          (defun (setf ,name) (value array &rest subscripts)
            (set-aref-by-list (,check array) subscripts value))
          (defsetf ,name (array &rest subscripts) (value)
            (list 'setf (list* 'aref (list ',check array) subscripts) value))))

(define-bit-accessor bit as-bit-array)
(define-bit-accessor sbit as-simple-bit-array)

;; TRUTH-TABLE has the results for the bits 0 0, 0 1, 1 0 and 1 1.
(defun combine-bit-arrays (truth-table first second destination)
  (let* ((dimensions (array-dimensions (check-bit-array first)))
         (result (case destination
                   ((nil) (make-array dimensions :element-type 'bit))
                   ((t) first)
                   (otherwise destination))))
    (dolist (other (list second result))
      (unless (equal (array-dimensions (check-bit-array other)) dimensions)
        (error "~S and ~S don't have the same dimensions." first other)))
    (let ((first-data (array-data first)) (first-offset (data-offset first))
          (second-data (array-data second)) (second-offset (data-offset second))
          (data (array-data result)) (offset (data-offset result)))
      (dotimes (index (array-total-size result) result)
        (%set data (+ offset index)
              (%ref truth-table (+ (* 2 (%ref first-data (+ first-offset index)))
                                   (%ref second-data (+ second-offset index)))))))))

(defmacro define-bit-operation (name truth-table)
  `(defun ,name (first second &optional destination)
     (combine-bit-arrays ,truth-table first second destination)))

(define-bit-operation bit-and   #(0 0 0 1))
(define-bit-operation bit-andc1 #(0 1 0 0))
(define-bit-operation bit-andc2 #(0 0 1 0))
(define-bit-operation bit-eqv   #(1 0 0 1))
(define-bit-operation bit-ior   #(0 1 1 1))
(define-bit-operation bit-nand  #(1 1 1 0))
(define-bit-operation bit-nor   #(1 0 0 0))
(define-bit-operation bit-orc1  #(1 1 0 1))
(define-bit-operation bit-orc2  #(1 0 1 1))
(define-bit-operation bit-xor   #(0 1 1 0))

(defun bit-not (array &optional destination)
  (bit-nand array array destination))
