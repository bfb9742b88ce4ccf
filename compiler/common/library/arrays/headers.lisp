;;; What an array is, and the functions that describe one. A simple array of one dimension is a simple vector of the
;;; core. Any other is a header: a record of type %ARRAY with these slots, and then one for each dimension.
;;;
;;;   storage       the simple vector that holds the elements, or the array to which this one is displaced
;;;   offset        where the elements start there
;;;   length        the fill pointer or the size of a vector, and NIL for any other rank
;;;   size          the product of the dimensions
;;;   kind          the element type
;;;   direct-rank   the rank, or NIL if the array is displaced, so that one test guards a quick access
;;;   fillable      whether it has a fill pointer
;;;   adjustable    whether it is not simple. As in SBCL, every such array can be adjusted in place

(defconstant array-rank-limit 129)
(defconstant array-dimension-limit 17592186044416)
(defconstant array-total-size-limit 17592186044416)

(defconstant +header-slots+ 8)

(defun header-slot-index (name)
  (ecase name
    (storage 1) (offset 2) (length 3) (size 4) (kind 5) (direct-rank 6) (fillable 7) (adjustable 8) (dimension-0 9)))

(defmacro header-slot (header name)
  `(%slot ,header ,(header-slot-index name)))

(defmacro set-header-slots (header &rest names-and-values)
  `(progn ,@(loop for (name value) on names-and-values by #'cddr
                  collect `(%set-slot ,header ,(header-slot-index name) ,value))))

(definline array-header-p (object)
  (%instancep object '%array))

(definline vector-of-kind-p (object kind)
  (%kindp object kind))

(defmacro header-dimension (header axis)
  `(%slot ,header ,(if (integerp axis) (+ axis 1 +header-slots+) `(+ ,axis 1 +header-slots+))))

(definline index-below-p (index limit)
  (and (%fixnump index) (%<= 0 index) (%< index limit)))

(defun index-out-of-range (index limit)
  (%type-error index `(integer 0 (,limit))))

;; Chooses a form by the way in which the array in a variable is kept.
(defmacro array-case (array simple-form header-form)
  `(cond ((%vectorp ,array) ,simple-form)
         ((array-header-p ,array) ,header-form)
         (t (%type-error ,array 'array))))

;;; Predicates

(definline arrayp (object)
  (or (%vectorp object) (array-header-p object)))

(definline vectorp (object)
  (or (%vectorp object) (and (array-header-p object) (%fixnump (header-slot object length)))))

(definline simple-vector-p (object)
  (vector-of-kind-p object 0))

(definline simple-string-p (object)
  (vector-of-kind-p object 1))

(definline simple-bit-vector-p (object)
  (vector-of-kind-p object 2))

(defun bit-vector-p (object)
  (and (vectorp object) (%eq (array-kind object) 2)))

;; For TYPEP. A kind or a rank of NIL stands for any.
(defun header-of-type-p (object simple kind rank)
  (and (array-header-p object)
       (not (and simple (header-slot object adjustable)))
       (or (null kind) (%eq (header-slot object kind) kind))
       (or (null rank) (%eq (array-rank object) rank))))

(defun adjustable-array-p (array)
  (array-case array nil (header-slot array adjustable)))

(defun array-has-fill-pointer-p (array)
  (array-case array nil (header-slot array fillable)))

;;; Properties

(defun array-kind (array)
  (array-case array (%kind array) (header-slot array kind)))

(defun array-element-type (array)
  (kind-element-type (array-kind array)))

(defun array-rank (array)
  (array-case array 1 (or (header-slot array direct-rank) (- (%slot-count array) +header-slots+))))

(defun array-total-size (array)
  (array-case array (%length array) (header-slot array size)))

(defun array-dimension (array axis)
  (let ((rank (array-rank array)))
    (cond ((not (index-below-p axis rank)) (%fail 'index-out-of-range axis rank))
          ((%vectorp array) (%length array))
          ((%eq axis 0) (header-dimension array 0))
          ((%eq axis 1) (header-dimension array 1))
          (t (header-dimension array axis)))))

(defun array-dimensions (array)
  (array-case array
              (list (%length array))
              (loop for axis below (array-rank array) collect (header-dimension array axis))))

(defun array-displacement (array)
  (if (array-case array t (header-slot array direct-rank))
      (values nil 0)
      (values (header-slot array storage) (header-slot array offset))))

;;; The elements

;; The simple vector that holds the elements of an array in the end.
(defun array-data (array)
  (loop while (array-header-p array)
        do (setq array (header-slot array storage)))
  array)

;; Where they start in it. This is 0 for anything but a displaced array.
(defun data-offset (array)
  (let ((offset 0))
    (loop while (array-header-p array)
          do (incf offset (header-slot array offset))
             (setq array (header-slot array storage)))
    offset))
