;;; Reading and writing the elements of arrays. The core does that for any array, and checks the subscripts and the value.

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

;; The simple vector of all the elements of an array, if it has one, or else NIL.
(definline own-storage (array)
  (if (array-header-p array)
      (and (header-slot array direct-rank) (%storage array))
      (and (%vectorp array) array)))

(defun row-major-aref (array index)
  (let ((storage (own-storage array)))
    (if storage
        (%ref storage index)
        (progn (%rarely) (%ref (array-data array) (data-index array index))))))

(defun set-row-major-aref (array index value)
  (let ((storage (own-storage array)))
    (if storage
        (%store storage index value)
        (progn (%rarely) (%store (array-data array) (data-index array index) value)))))

;;; By subscripts

(defun aref (array &optional (first nil first-given) &rest others)
  (cond ((not first-given) (%ref array))
        ((null others) (%ref array first))
        (t (row-major-aref array (subscripts-index array (cons first others))))))

(define-compiler-macro aref (array &rest subscripts)
  `(%ref ,array ,@subscripts))

(defun (setf aref) (value array &rest subscripts)
  (set-row-major-aref array (subscripts-index array subscripts) value))

(defsetf aref (array &rest subscripts) (value)
  `(%store ,array ,@subscripts ,value))

;; Makes a place of an accessor with two parameters, and gives it a SETF function too.
(defmacro define-indexed-place (name setter)
  `(progn (defun (setf ,name) (value object index) (,setter object index value))
          (defsetf ,name ,setter)))

(define-indexed-place row-major-aref set-row-major-aref)

;;; Simple vectors

(definline svref (vector index)
  (if (%kindp vector 0) (%ref vector index) (%type-error vector 'simple-vector)))

(definline set-svref (vector index value)
  (if (%kindp vector 0) (%set vector index value) (%type-error vector 'simple-vector)))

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
      (%store (or (own-storage vector) vector) index value)
      (set-header-slots vector length (1+ index))
      index)))

(defun vector-push-extend (value vector &optional extension)
  (let ((index (fill-pointer vector)))
    (when (and extension (not (index-below-p extension array-dimension-limit)))
      (%fail 'index-out-of-range extension array-dimension-limit))
    (when (eq index (header-slot vector size))
      (%rarely)
      (extend-vector vector (+ index (max 1 (or extension index)))))
    (%store (or (own-storage vector) vector) index value)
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
    (%ref vector index)))
