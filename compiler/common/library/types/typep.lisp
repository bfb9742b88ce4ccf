;;; TYPEP, twice over: as a function that walks a specifier, and as a maker of code for a specifier that is a constant.

;;; At run time

(defun typep (object type &optional environment)
  (declare (ignore environment))
  (of-type-p object type))

(defun of-type-p (object type)
  (cond ((eq type t) t)
        ((null type) nil)
        ((symbolp type) (of-named-type-p object type))
        ((consp type) (of-compound-type-p object type))
        ((class-p type) (and (instance-of-p object type) t))
        (t (bad-type-specifier type))))

(defun of-named-type-p (object name)
  (cond ((%get name '%type-test) (and (funcall (cdr (%get name '%type-test)) object) t))
        ((type-expander name) (of-type-p object (call-type-expander (type-expander name) name)))
        ((find-layout name) (has-layout-p object (find-layout name)))
        ((%get name '%class) (and (instance-of-p object (%get name '%class)) t))
        (t (bad-type-specifier name))))

(defun of-compound-type-p (object type)
  (let ((arguments (cdr type)))
    (case (car type)
      (and (loop for part in arguments always (of-type-p object part)))
      (or (loop for part in arguments thereis (of-type-p object part)))
      (not (not (of-type-p object (only-type-argument type))))
      (member (and (member object arguments) t))
      (eql (eql object (only-type-argument type)))
      (satisfies (and (funcall (only-type-argument type) object) t))
      ((integer rational real float single-float double-float)
       (and (of-named-type-p object (car type))
            (within-bounds-p object (type-argument type 0) (type-argument type 1))))
      (cons (and (consp object)
                 (of-type-p (car object) (part-type type 0))
                 (of-type-p (cdr object) (part-type type 1))))
      (complex (and (%complexp object) (complex-of-type-p object (type-argument type 0))))
      ((array simple-array)
       (array-of-type-p object (eq (car type) 'simple-array) (array-type-kind type) (type-argument type 1)))
      (function (error "Function types are not a legal argument to TYPEP: ~S" type))
      (t (let ((expander (type-expander type)))
           (cond (expander (of-type-p object (call-type-expander expander type)))
                 ((null arguments) (of-type-p object (car type)))
                 (t (bad-type-specifier type))))))))

(defun only-type-argument (type)
  (if (and (consp (cdr type)) (null (cddr type)))
      (cadr type)
      (bad-type-specifier type)))

;; The same as TYPE-ARGUMENT, where * means any type.
(defun part-type (type index)
  (let ((part (type-argument type index)))
    (if (eq part '*) t part)))

(defun within-bounds-p (number low high)
  (and (cond ((eq low '*) t) ((consp low) (> number (car low))) (t (>= number low)))
       (cond ((eq high '*) t) ((consp high) (< number (car high))) (t (<= number high)))))

;; The kind of the vectors that an array type stands for, or NIL for any.
(defun array-type-kind (type)
  (let ((element-type (type-argument type 0)))
    (case element-type
      (* nil)
      ((t) 0)
      (character 1)
      (bit 2)
      (t (element-type-kind element-type)))))

(defun array-of-type-p (object simple kind dimensions)
  (and (if simple (simple-array-p object) (arrayp object))
       (or (null kind) (eq kind (array-kind object)))
       (cond ((eq dimensions '*) t)
             ((integerp dimensions) (eq dimensions (array-rank object)))
             (t (and (eq (length dimensions) (array-rank object))
                     (loop for size in dimensions
                           for axis from 0
                           always (or (eq size '*) (eq size (array-dimension object axis)))))))))

(defun known-type-name-p (name)
  (or (boolean-value-p name) (%get name '%type-test) (type-expander name) (find-layout name) (%get name '%class)))

;; For a declaration that named a type before its definition. Until that comes, anything passes.
(defun may-be-of-type-p (object type)
  (if (known-type-name-p (if (consp type) (car type) type))
      (of-type-p object type)
      t))

;;; As code

(define-compiler-macro typep (&whole form object type &optional environment)
  (cond (environment form)
        ((and (consp type) (eq (car type) 'quote))
         (let ((test (type-test '%tested (cadr type) nil)))
           (if (and (consp test) (equal (cdr test) '(%tested)))
               `(,(car test) ,object)
               `(let ((%tested ,object)) ,test))))
        (t `(of-type-p ,object ,type))))

;; A form that gives T if the value of the variable is of the type, and otherwise NIL. DECLARED says that the type comes
;; from a declaration, which may say more than can be tested. A faulty specifier is left for TYPEP to report.
(defun type-test (variable type declared)
  (cond ((boolean-value-p type) type)
        ((symbolp type)
         (cond ((%get type '%type-test) `(,(car (%get type '%type-test)) ,variable))
               ((type-expander type) (type-test variable (call-type-expander (type-expander type) type) declared))
               ((find-layout type) (layout-test variable (find-layout type)))
               ((%get type '%class) `(instance-of-named-p ,variable ',type))
               ((and declared (eq type '*)) t)
               (declared `(may-be-of-type-p ,variable ',type))
               (t `(of-named-type-p ,variable ',type))))
        ((and (consp type) (proper-list-p type)) (compound-type-test variable type declared))
        (t (deferred-type-test variable type))))

(defun deferred-type-test (variable type)
  `(of-type-p ,variable ',type))

(defun compound-type-test (variable type declared)
  (let ((head (car type))
        (arguments (cdr type)))
    (case head
      ((and or) `(,head ,@(loop for part in arguments collect (type-test variable part declared))))
      (not `(not ,(type-test variable (only-type-argument type) nil)))
      (member `(or ,@(loop for item in arguments collect (identity-test variable item))))
      (eql (identity-test variable (only-type-argument type)))
      (satisfies `(if (,(only-type-argument type) ,variable) t nil))
      (integer (integer-test variable (type-argument type 0) (type-argument type 1)))
      ((rational real float single-float double-float)
       `(and ,(type-test variable head nil) ,@(bound-tests variable (type-argument type 0) (type-argument type 1))))
      (cons `(and (%consp ,variable)
                  (let ((%part (%car ,variable))) ,(type-test '%part (part-type type 0) declared))
                  (let ((%part (%cdr ,variable))) ,(type-test '%part (part-type type 1) declared))))
      ((array simple-array) (array-test variable type))
      (complex (complex-test variable type))
      (function (if declared `(%functionp ,variable) (deferred-type-test variable type)))
      (values (if declared (type-test variable (first-value-type type) t) (deferred-type-test variable type)))
      (t (cond ((type-expander type) (type-test variable (call-type-expander (type-expander type) type) declared))
               ((and declared (symbolp head)) `(may-be-of-type-p ,variable ',type))
               (t (deferred-type-test variable type)))))))

(defun first-value-type (type)
  (if (member (cadr type) '(nil &optional &rest)) t (cadr type)))

(defun identity-test (variable item)
  (if (or (%fixnump item) (not (numberp item)))
      `(%eq ,variable ',item)
      `(%eql ,variable ',item)))

(defun bound-tests (variable low high)
  (append (cond ((eq low '*) nil) ((consp low) `((%> ,variable ,(car low)))) (t `((%>= ,variable ,low))))
          (cond ((eq high '*) nil) ((consp high) `((%< ,variable ,(car high)))) (t `((%<= ,variable ,high))))))

;; A fixnum is never compared with a bignum: such a bound is either no bound for it, or one that it cannot meet.
(defun integer-test (variable low high)
  (let* ((low (if (consp low) (1+ (car low)) low))
         (high (if (consp high) (1- (car high)) high))
         (fixnum-low (if (and (%bignump low) (minusp low)) '* low))
         (fixnum-high (if (and (%bignump high) (plusp high)) '* high)))
    (cond ((and (%fixnump low) (%fixnump high))
           `(and (%fixnump ,variable) ,@(bound-tests variable low high)))
          ((and (eql low 0) (%wordp high) (not (%wordp (1+ high))))
           `(%wordp ,variable))
          (t `(if (%fixnump ,variable)
                  (and ,@(bound-tests variable fixnum-low fixnum-high))
                  (and (%bignump ,variable) ,@(bound-tests variable low high)))))))

(defun complex-test (variable type)
  (case (type-argument type 0)
    (* `(%complexp ,variable))
    (double-float `(and (%complexp ,variable) (%doublep (realpart ,variable))))
    (single-float `(and (%complexp ,variable) (%singlep (realpart ,variable))))
    (t (deferred-type-test variable type))))

;; While the library loads, there may be nothing yet that can upgrade an element type.
(defun array-test (variable type)
  (if (or *package* (member (type-argument type 0) '(* t character bit)))
      (let* ((kind (array-type-kind type))
             (dimensions (type-argument type 1))
             (rank (cond ((eq dimensions '*) nil) ((listp dimensions) (length dimensions)) (t dimensions)))
             (sizes (and (listp dimensions) dimensions))
             (simple (eq (car type) 'simple-array)))
        (cond ((and simple (eql rank 1)) (simple-vector-test variable kind (car sizes)))
              ((member rank '(nil 1)) `(if (%vectorp ,variable)
                                           ,(simple-vector-test variable kind (car sizes))
                                           ,(header-test variable simple kind rank sizes)))
              (t (header-test variable simple kind rank sizes))))
      (deferred-type-test variable type)))

(defun simple-vector-test (variable kind size)
  `(and ,(if kind `(%kindp ,variable ,kind) `(%vectorp ,variable))
        ,@(and (integerp size) `((%eq (%length ,variable) ,size)))))

;; The tests for a simple array are written out, so that the compiler learns from them. So are those for a vector.
(defun header-test (variable simple kind rank sizes)
  `(and ,@(cond ((and simple rank)
                 `((array-header-p ,variable)
                   (%eq (header-slot ,variable direct-rank) ,rank)
                   (not (header-slot ,variable adjustable))
                   ,@(and kind `((%kindp (%storage ,variable) ,kind)))))
                ((and (eql rank 1) *package*)
                 `((array-header-p ,variable)
                   (%fixnump (header-slot ,variable length))
                   ,@(and kind `((%eq (header-slot ,variable kind) ,kind)))))
                (t `((header-of-type-p ,variable ,simple ,kind ,rank))))
        ,@(loop for size in sizes
                for axis from 0
                unless (eq size '*) collect `(%eq (header-dimension ,variable ,axis) ,size))))
