;;; Making arrays and adjusting them.

(defun vector (&rest elements)
  (list-to-vector elements 0))

(define-compiler-macro vector (&whole form &rest elements)
  (if (<= (length elements) 16) `(%vector ,@elements) form))

(defun list-to-vector (list kind)
  (let ((vector (%make-vector (length list) kind (default-element kind)))
        (index 0))
    (dolist (element list vector)
      (store-element vector index element)
      (incf index))))

;; A simple vector of any size that a program asks for.
(defun filled-vector (size kind element element-p)
  (unless (index-below-p size array-total-size-limit)
    (index-out-of-range size array-total-size-limit))
  (cond ((not element-p) (%make-vector size kind (default-element kind)))
        ((%eq kind 0) (%make-vector size kind element))
        (t (%fill-elements (%make-vector size kind (default-element kind)) element 0 size))))

(defun dimensions-size (dimensions)
  (unless (< (length dimensions) array-rank-limit)
    (index-out-of-range (length dimensions) array-rank-limit))
  (let ((size 1))
    (dolist (dimension dimensions size)
      (unless (index-below-p dimension array-dimension-limit)
        (index-out-of-range dimension array-dimension-limit))
      (setq size (* size dimension)))))

;; Stores nested sequences in DATA from START on, and gives the index after them.
(defun store-contents (data start dimensions contents)
  (cond ((null dimensions)
         (store-element data start contents)
         (1+ start))
        ((/= (length contents) (car dimensions))
         (error "There are ~D elements in the :INITIAL-CONTENTS, but the dimension is ~D."
                (length contents) (car dimensions)))
        ((null (cdr dimensions))
         (copy-into-vector data start contents 0 (car dimensions))
         (+ start (car dimensions)))
        (t (dolist (part (sequence-as-list contents) start)
             (setq start (store-contents data start (cdr dimensions) part))))))

(defun check-displacement (target offset size kind)
  (unless (= (array-kind target) kind)
    (error "Can't displace an array of type ~S into another of type ~S."
           (kind-element-type kind) (array-element-type target)))
  (unless (index-below-p offset array-total-size-limit)
    (index-out-of-range offset array-total-size-limit))
  (when (> (+ offset size) (array-total-size target))
    (error "The displaced-to array is too small.")))

(defun make-array-header (dimensions size kind storage offset displaced fill-pointer adjustable)
  (let* ((rank (length dimensions))
         ;; Compiled code makes a record by itself only if it knows the size.
         (header (case rank
                   (1 (%record '%array nil nil nil nil nil nil nil nil nil))
                   (2 (%record '%array nil nil nil nil nil nil nil nil nil nil))
                   (t (%make-record '%array (+ +header-slots+ rank) nil)))))
    (when (and fill-pointer (/= rank 1))
      (error "Only vectors can have fill pointers."))
    (set-header-slots header
                      storage storage
                      offset offset
                      length (cond ((/= rank 1) nil)
                                   ((or (null fill-pointer) (eq fill-pointer t)) size)
                                   (t (checked-fill-pointer fill-pointer size)))
                      size size
                      kind kind
                      direct-rank (if displaced nil rank)
                      fillable (and fill-pointer t)
                      adjustable (and (or adjustable displaced fill-pointer) t))
    (loop for dimension in dimensions
          for slot from (1+ +header-slots+)
          do (%set-slot header slot dimension))
    header))

(defun build-array (dimensions kind element element-p contents contents-p adjustable fill-pointer target offset)
  (let* ((dimensions (if (listp dimensions) dimensions (list dimensions)))
         (size (dimensions-size dimensions)))
    (cond ((and element-p contents-p)
           (error "Can't specify both :INITIAL-ELEMENT and :INITIAL-CONTENTS."))
          ((and target (or element-p contents-p))
           (error "Neither :INITIAL-ELEMENT nor :INITIAL-CONTENTS can be specified along with :DISPLACED-TO."))
          (target
           (check-displacement target offset size kind)
           (make-array-header dimensions size kind target offset t fill-pointer t))
          ((not (eql offset 0))
           (error "Can't specify :DISPLACED-INDEX-OFFSET without :DISPLACED-TO."))
          (t (let ((data (filled-vector size kind element element-p)))
               (when contents-p
                 (store-contents data 0 dimensions contents))
               (if (or adjustable fill-pointer (null dimensions) (cdr dimensions))
                   (make-array-header dimensions size kind data 0 nil fill-pointer adjustable)
                   data))))))

(defun make-array (dimensions &key (element-type t) (initial-element nil element-p) (initial-contents nil contents-p)
                                adjustable fill-pointer displaced-to (displaced-index-offset 0) ((%kind known-kind)))
  (let ((kind (or known-kind (if (eq element-type t) 0 (element-type-kind element-type)))))
    (if (or (listp dimensions) contents-p adjustable fill-pointer displaced-to (not (eql displaced-index-offset 0)))
        (build-array dimensions kind initial-element element-p initial-contents contents-p
                     adjustable fill-pointer displaced-to displaced-index-offset)
        (filled-vector dimensions kind initial-element element-p))))

;; A new array, with a test that shows the compiler its element type.
(definline new-array-of-kind (array kind)
  (if (if (%vectorp array) (%kindp array kind) (%kindp (%storage array) kind))
      array
      (%type-error array 'array)))

;; A short vector is made in line, and a quoted element type is upgraded only once.
(define-compiler-macro make-array (&whole form dimensions &rest options)
  (let ((type (and *package*
                   (evenp (length options))
                   (loop for key in options by #'cddr always (and (keywordp key) (not (eq key :displaced-to))))
                   (getf options :element-type))))
    (cond ((and (typep dimensions '(integer 1 16))
                (or (null options) (and (eq (first options) :initial-element) (= (length options) 2))))
           `(let ((%element ,(if options (second options) 0)))
              (%vector ,@(make-list dimensions :initial-element '%element))))
          ((and (consp type) (eq (car type) 'quote) (known-type-name-p (if (consp (cadr type)) (caadr type) (cadr type))))
           (let ((kind (element-type-kind (cadr type))))
             `(new-array-of-kind (make-array ,dimensions ,@options '%kind ,kind) ,kind)))
          (t form))))

;;; Adjusting

;; Copies the elements whose subscripts are in both arrays. The indices are those of the subscripts chosen so far.
(defun copy-common-elements (new new-index old old-index axis)
  (let ((rank (array-rank new)))
    (if (= rank 0)
        (set-row-major-aref new 0 (row-major-aref old 0))
        (let ((count (min (array-dimension new axis) (array-dimension old axis)))
              (new-start (* new-index (array-dimension new axis)))
              (old-start (* old-index (array-dimension old axis))))
          (if (= axis (1- rank))
              (%copy-elements (array-data new) new-start (array-data old) (+ (data-offset old) old-start) count)
              (dotimes (subscript count)
                (copy-common-elements new (+ new-start subscript) old (+ old-start subscript) (1+ axis))))))))

(defun check-adjustment (array new-rank element-type fill-pointer target)
  (cond ((/= new-rank (array-rank array))
         (error "The number of dimensions is not equal to the rank of the array."))
        ((/= (element-type-kind element-type) (array-kind array))
         (error "The new element type, ~S, is incompatible with the old type, ~S."
                element-type (array-element-type array)))
        ((and fill-pointer (not (fillable-p array)))
         (no-fill-pointer array))
        ((and (adjustable-array-p array)
              (loop for link = target then (header-slot link storage)
                    while (array-header-p link)
                    thereis (eq link array)))
         (error "An array can't be displaced to itself."))))

(defun adjust-array (array dimensions &key (element-type (array-element-type array)) (initial-element nil element-p)
                                        (initial-contents nil contents-p) fill-pointer displaced-to
                                        (displaced-index-offset 0))
  (check-adjustment array (if (listp dimensions) (length dimensions) 1) element-type fill-pointer displaced-to)
  (let* ((in-place (adjustable-array-p array))
         (new (build-array dimensions (array-kind array) initial-element element-p initial-contents contents-p in-place
                           (or fill-pointer (and (fillable-p array) (fill-pointer array)))
                           displaced-to displaced-index-offset)))
    (unless (or contents-p displaced-to)
      (copy-common-elements new 0 array 0 0))
    (cond (in-place
           (loop for slot from 1 to (%slot-count new)
                 do (%set-slot array slot (%slot new slot)))
           array)
          ((and (%vectorp new) (not contents-p) (= (%length new) (%length array))) array)
          (t new))))
