;;; TYPE-OF and COERCE.

;; The types of integers are the ones that SBCL gives, since programs print them. Its fixnums have one more bit.
(defun type-of (object)
  (typecase object
    (bit 'bit)
    (fixnum (if (minusp object) 'fixnum '(integer 0 4611686018427387903)))
    (bignum (cond ((minusp object) 'bignum)
                  ((<= object 4611686018427387903) '(integer 0 4611686018427387903))
                  (t '(integer 4611686018427387904))))
    (ratio 'ratio)
    (single-float 'single-float)
    (double-float 'double-float)
    (complex `(complex ,(complex-part-name object)))
    (null 'null)
    (boolean 'boolean)
    (keyword 'keyword)
    (symbol 'symbol)
    (cons 'cons)
    (standard-char 'standard-char)
    (base-char 'base-char)
    (character 'extended-char)
    (array (type-of-array object))
    (function (if (generic-function-p object) (proper-class-name (class-of object)) 'compiled-function))
    (t (let ((layout (layout-of object)))
         (cond ((null layout) t)
               ((or (structure-p object) (eq (class-of object) (find-class t))) (layout-name layout))
               (t (proper-class-name (class-of object))))))))

(defun type-of-array (array)
  (let ((element-type (array-element-type array))
        (dimensions (array-dimensions array))
        (simple (simple-array-p array)))
    (cond ((not (vectorp array)) `(,(if simple 'simple-array 'array) ,element-type ,dimensions))
          ((eq element-type 'bit) `(,(if simple 'simple-bit-vector 'bit-vector) ,@dimensions))
          ((not simple) `(vector ,element-type ,@dimensions))
          ((eq element-type t) `(simple-vector ,@dimensions))
          (t `(simple-array ,element-type ,dimensions)))))

;; The name of the class, or the class itself if no name stands for it.
(defun proper-class-name (class)
  (let ((name (class-name class)))
    (if (and name (symbolp name) (eq (find-class name nil) class))
        name
        class)))

;;; COERCE

(defun coerce (object type)
  (case type
    (list (coerce-to-list object))
    (vector (if (vectorp object) object (coerce-to-simple-vector object)))
    (simple-vector (coerce-to-simple-vector object))
    (string (coerce-to-string object))
    ((double-float long-float) (float object 1d0))
    ((single-float short-float) (float object 1f0))
    (float (float object))
    (function (coerce-to-function object))
    (t (if (of-type-p object type)
           object
           (let ((result (convert-to-type object type)))
             ;; A rational number stands for the complex one that has no imaginary part.
             (if (or (of-type-p result type) (and (rationalp result) (subtypep type 'complex)))
                 result
                 (cannot-coerce object type)))))))

(define-compiler-macro coerce (&whole form object type)
  (case (and (consp type) (eq (car type) 'quote) (cadr type))
    (list `(coerce-to-list ,object))
    (simple-vector `(coerce-to-simple-vector ,object))
    (string `(coerce-to-string ,object))
    ((double-float long-float) `(float ,object 1d0))
    ((single-float short-float) `(float ,object 1f0))
    (float `(float ,object))
    (fixnum `(%the fixnum (values ,object)))
    (t form)))

(defun cannot-coerce (object type)
  (error 'simple-type-error :datum object :expected-type type
                            :format-control "~S can't be converted to type ~S." :format-arguments (list object type)))

;; Gives the object itself if there is no conversion.
(defun convert-to-type (object type)
  (cond ((numberp object) (convert-number object type))
        ((and (typep object 'sequence) (or (plain-vector-type-p type) (subtypep type 'sequence)))
         (concatenate type object))
        ((and (typep object '(or string symbol)) (subtypep type 'character)) (character object))
        ((subtypep type 'function) (coerce-to-function object))
        (t object)))

;; Knows the usual types of vector, more quickly than SUBTYPEP.
(defun plain-vector-type-p (specifier)
  (let ((type (expand-type specifier)))
    (and (consp type)
         (member (car type) '(array simple-array))
         (typep (type-argument type 1) '(cons t null)))))

(defun convert-number (number type)
  (flet ((complex-of (prototype)
           (complex (float (realpart number) prototype) (float (imagpart number) prototype))))
    (cond ((and (realp number) (subtypep type 'double-float)) (float number 1d0))
          ((and (realp number) (subtypep type 'float)) (float number 1f0))
          ((not (subtypep type 'complex)) number)
          ((subtypep type '(complex double-float)) (complex-of 1d0))
          ((subtypep type '(complex single-float)) (complex-of 1f0))
          ((floatp number) (complex number))
          ((subtypep type '(complex float)) (complex-of 1f0))
          (t number))))

(defun coerce-to-list (object)
  (typecase object
    (list object)
    (vector (range-as-list object 0 nil))
    (t (cannot-coerce object 'list))))

(defun coerce-to-simple-vector (object)
  (typecase object
    (simple-vector object)
    (list (let ((vector (%make-vector (length object) 0 0))
                (index -1))
            (dolist (element object vector)
              (%set vector (incf index) element))))
    (vector (concatenate 'simple-vector object))
    (t (cannot-coerce object 'vector))))

(defun coerce-to-string (object)
  (typecase object
    (string object)
    (list (let ((string (%make-vector (length object) 1 #\Space))
                (index -1))
            (dolist (element object string)
              (%set string (incf index) (%the character element)))))
    (vector (concatenate 'string object))
    (t (cannot-coerce object 'string))))

(defun coerce-to-function (object)
  (typecase object
    (function object)
    (symbol (if (or (macro-function object) (special-operator-p object))
                (error "~S names a macro or a special operator, not a function." object)
                (fdefinition object)))
    ((cons (eql lambda)) (values (eval `(function ,object))))
    ((cons (eql setf)) (fdefinition object))
    (t (cannot-coerce object 'function))))
