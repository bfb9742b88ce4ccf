;;; Arrays of bits.

(defun check-bit-array (object)
  (if (and (arrayp object) (%eq (array-kind object) 2)) object (%type-error object '(array bit))))

(defun check-simple-bit-array (object)
  (if (adjustable-array-p (check-bit-array object)) (%type-error object '(simple-array bit)) object))

(definline as-bit-array (object)
  (if (vector-of-kind-p object 2) object (progn (%rarely) (check-bit-array object))))

(definline as-simple-bit-array (object)
  (if (vector-of-kind-p object 2) object (progn (%rarely) (check-simple-bit-array object))))

;; Defines an accessor that is AREF on an array that CHECK has passed.
(defmacro define-bit-accessor (name check)
  `(progn (defun ,name (array &rest subscripts)
            (apply #'aref (,check array) subscripts))
          (define-compiler-macro ,name (&whole form &rest arguments)
            (if arguments (list* 'aref (list ',check (car arguments)) (cdr arguments)) form))
          (defun (setf ,name) (value array &rest subscripts)
            (apply #'(setf aref) value (,check array) subscripts))
          (defsetf ,name (array &rest subscripts) (value)
            (list 'setf (list* 'aref (list ',check array) subscripts) value))))

(define-bit-accessor bit as-bit-array)
(define-bit-accessor sbit as-simple-bit-array)

;; From its highest, the four bits of TRUTH-TABLE are the results for 1 1, 1 0, 0 1 and 0 0.
(defun combine-bit-arrays (truth-table first second destination)
  (let* ((dimensions (array-dimensions (check-bit-array first)))
         (result (case destination
                   ((nil) (make-array dimensions :element-type 'bit))
                   ((t) first)
                   (otherwise destination))))
    (dolist (other (list second result))
      (unless (equal (array-dimensions (check-bit-array other)) dimensions)
        (error "~S and ~S don't have the same dimensions." first other)))
    (%combine-bits truth-table result first second (array-total-size result))))

(defmacro define-bit-operation (name truth-table)
  `(defun ,name (first second &optional destination)
     (combine-bit-arrays ,truth-table first second destination)))

(define-bit-operation bit-and   #x8)
(define-bit-operation bit-andc1 #x2)
(define-bit-operation bit-andc2 #x4)
(define-bit-operation bit-eqv   #x9)
(define-bit-operation bit-ior   #xe)
(define-bit-operation bit-nand  #x7)
(define-bit-operation bit-nor   #x1)
(define-bit-operation bit-orc1  #xb)
(define-bit-operation bit-orc2  #xd)
(define-bit-operation bit-xor   #x6)

(defun bit-not (array &optional destination)
  (bit-nand array array destination))
