;;; Reading and writing the elements of arrays. A call with one subscript handles a simple vector in line. Calls with
;;; two or three go to small functions that make no list of them.

;;; In row-major order

(defun check-subscript-count (array subscripts)
  (unless (= (length subscripts) (array-rank array))
    (error "Wrong number of subscripts, ~D, for array of rank ~D." (length subscripts) (array-rank array))))

(defun subscripts-index (array subscripts)
  (check-subscript-count array subscripts)
  (let ((index 0) (axis 0))
    (dolist (subscript subscripts index)
      (let ((dimension (array-dimension array axis)))
        (unless (index-below-p subscript dimension)
          (index-out-of-range subscript dimension))
        (setq index (+ (* index dimension) subscript))
        (incf axis)))))

(defun array-row-major-index (array &rest subscripts)
  (subscripts-index array subscripts))

(defun array-in-bounds-p (array &rest subscripts)
  (check-subscript-count array subscripts)
  (loop for subscript in subscripts
        for axis from 0
        unless (integerp subscript) do (%type-error subscript 'integer)
        always (index-below-p subscript (array-dimension array axis))))

;; The place in ARRAY-DATA of the element with this row-major index.
(defun data-index (array index)
  (let ((size (array-total-size array)))
    (if (index-below-p index size)
        (+ index (data-offset array))
        (%fail 'index-out-of-range index size))))

(defun row-major-aref (array index)
  (if (and (array-header-p array) (header-slot array direct-rank))
      (%ref (header-slot array storage) index)
      (%ref (array-data array) (data-index array index))))

(defun set-row-major-aref (array index value)
  (if (and (array-header-p array) (header-slot array direct-rank))
      (store-element (header-slot array storage) index value)
      (store-element (array-data array) (data-index array index) value)))

;;; By subscripts

(defun aref-by-list (array subscripts)
  (row-major-aref array (subscripts-index array subscripts)))

(defun set-aref-by-list (array subscripts value)
  (set-row-major-aref array (subscripts-index array subscripts) value))

(defun header-aref (array index)
  (cond ((direct-header-p array 1) (%ref (header-slot array storage) index))
        ((vectorp array) (row-major-aref array index))
        (t (aref-by-list array (list index)))))

(defun checked-set-aref (array index value)
  (cond ((%vectorp array) (%set array index (checked-element value (%kind array))))
        ((vectorp array) (set-row-major-aref array index value))
        (t (set-aref-by-list array (list index) value))))

(definline aref-1 (array index)
  (if (%vectorp array) (%ref array index) (header-aref array index)))

(definline float-of-kind-p (value kind)
  (if (%eq kind 3) (%doublep value) (and (%eq kind 4) (%singlep value))))

(definline set-aref-1 (array index value)
  (if (and (%vectorp array) (or (%eq (%kind array) 0) (float-of-kind-p value (%kind array))))
      (%set array index value)
      (checked-set-aref array index value)))

;; Whether the array has storage of its own, and these subscripts are right for it. All are variables.
(defmacro direct-subscripts-p (array &rest subscripts)
  `(and (direct-header-p ,array ,(length subscripts))
        ,@(loop for subscript in subscripts
                for dimension in '(dimension-0 dimension-1 dimension-2)
                collect `(index-below-p ,subscript (header-slot ,array ,dimension)))))

(definline direct-index-2 (array i j)
  (+ (* i (header-slot array dimension-1)) j))

(definline direct-index-3 (array i j k)
  (+ (* (direct-index-2 array i j) (header-slot array dimension-2)) k))

(defun aref-2 (array i j)
  (if (direct-subscripts-p array i j)
      (%ref (header-slot array storage) (direct-index-2 array i j))
      (aref-by-list array (list i j))))

(defun set-aref-2 (array i j value)
  (if (direct-subscripts-p array i j)
      (store-element (header-slot array storage) (direct-index-2 array i j) value)
      (set-aref-by-list array (list i j) value)))

(defun aref-3 (array i j k)
  (if (direct-subscripts-p array i j k)
      (%ref (header-slot array storage) (direct-index-3 array i j k))
      (aref-by-list array (list i j k))))

(defun set-aref-3 (array i j k value)
  (if (direct-subscripts-p array i j k)
      (store-element (header-slot array storage) (direct-index-3 array i j k) value)
      (set-aref-by-list array (list i j k) value)))

(defun aref (array &rest subscripts)
  (aref-by-list array subscripts))

(define-compiler-macro aref (&whole form &rest arguments)
  (case (length arguments)
    (2 `(aref-1 ,@arguments))
    (3 `(aref-2 ,@arguments))
    (4 `(aref-3 ,@arguments))
    (otherwise form)))

(defun (setf aref) (value array &rest subscripts)
  (set-aref-by-list array subscripts value))

(defsetf aref (array &rest subscripts) (value)
  (case (length subscripts)
    (1 `(set-aref-1 ,array ,@subscripts ,value))
    (2 `(set-aref-2 ,array ,@subscripts ,value))
    (3 `(set-aref-3 ,array ,@subscripts ,value))
    (otherwise `(set-aref-by-list ,array (list ,@subscripts) ,value))))

;; Makes a place of an accessor with two parameters, and gives it a SETF function too.
(defmacro define-indexed-place (name setter)
  `(progn (defun (setf ,name) (value object index) (,setter object index value))
          (defsetf ,name ,setter)))

(define-indexed-place row-major-aref set-row-major-aref)

;;; Simple vectors

(definline svref (vector index)
  (if (vector-of-kind-p vector 0) (%ref vector index) (%type-error vector 'simple-vector)))

(definline set-svref (vector index value)
  (if (vector-of-kind-p vector 0) (%set vector index value) (%type-error vector 'simple-vector)))

(define-indexed-place svref set-svref)

;;; Fill pointers

(definline fillable-p (object)
  (and (array-header-p object) (header-slot object fillable)))

(defun no-fill-pointer (object)
  (error 'simple-type-error
         :datum object :expected-type '(and vector (satisfies array-has-fill-pointer-p))
         :format-control "~S is not an array with a fill pointer." :format-arguments (list object)))

(defun fill-pointer (vector)
  (if (fillable-p vector) (header-slot vector length) (%fail 'no-fill-pointer vector)))

(defun checked-fill-pointer (fill-pointer size)
  (if (index-below-p fill-pointer (1+ size)) fill-pointer (%type-error fill-pointer `(integer 0 ,size))))

(defun (setf fill-pointer) (value vector)
  (fill-pointer vector)
  (set-header-slots vector length (checked-fill-pointer value (header-slot vector size)))
  value)

(defun vector-push (value vector)
  (let ((index (fill-pointer vector)))
    (when (< index (header-slot vector size))
      (set-row-major-aref vector index value)
      (set-header-slots vector length (1+ index))
      index)))

(defun vector-push-extend (value vector &optional extension)
  (let ((index (fill-pointer vector)))
    (when (and extension (not (index-below-p extension array-dimension-limit)))
      (index-out-of-range extension array-dimension-limit))
    (when (= index (header-slot vector size))
      (extend-vector vector (+ index (max 1 (or extension index)))))
    (set-row-major-aref vector index value)
    (set-header-slots vector length (1+ index))
    index))

(defun extend-vector (vector size)
  (let* ((kind (header-slot vector kind))
         (data (%make-vector size kind (default-element kind))))
    (%copy-elements data 0 (array-data vector) (data-offset vector) (header-slot vector size))
    (set-header-slots vector storage data offset 0 size size direct-rank 1 dimension-0 size)))

(defun vector-pop (vector)
  (let ((index (1- (fill-pointer vector))))
    (when (< index 0)
      (error "There is nothing left to pop."))
    (set-header-slots vector length index)
    (row-major-aref vector index)))
