;;; SUBTYPEP. One type is within another if nothing is in the first and outside the second, so the work is to find out
;;; whether a type is inhabited. Each answer here is T, NIL or :MAYBE.
;;;
;;; A specifier is first reduced to AND, OR and NOT over these leaves:
;;;   (:member object ...)
;;;   (:range domain low high)            the domain is INTEGER, RATIO, SINGLE-FLOAT, DOUBLE-FLOAT or CHARACTER
;;;   (:cons car cdr)                     of two reduced types
;;;   (:array simple kind dimensions)
;;;   (:complex part)                     the part is RATIONAL, SINGLE-FLOAT or DOUBLE-FLOAT
;;;   (:named name layout-or-class)       any type that is known only by its place in a hierarchy
;;;   (:unknown specifier)

(defun subtypep (type-1 type-2 &optional environment)
  (declare (ignore environment))
  (cond ((or (eq type-1 type-2) (eq type-2 t)) (values t t))
        ((and (function-signature-p type-2) (equal type-1 type-2)) (values t t))
        (t (case (inhabited (list (reduce-type type-1) `(not ,(reduce-type type-2))) nil nil)
             ((nil) (values t t))
             ((t) (values nil t))
             (t (values nil nil))))))

(defun function-signature-p (type)
  (and (consp type) (eq (car type) 'function)))

;; Combines the answers for each item as OR does, or as AND does.
(defun answer-for-some (function items)
  (let ((result nil))
    (dolist (item items result)
      (case (funcall function item)
        ((t) (return t))
        (:maybe (setq result :maybe))))))

(defun answer-for-every (function items)
  (opposite-answer (answer-for-some (lambda (item) (opposite-answer (funcall function item))) items)))

(defun opposite-answer (answer)
  (if (eq answer :maybe) answer (not answer)))

;;; Reducing a specifier

(defun reduce-type (specifier)
  (let* ((type (expand-type specifier))
         (head (if (consp type) (car type) type))
         (low (type-argument type 0))
         (high (type-argument type 1)))
    (flet ((ranges (&rest domains)
             `(or ,@(loop for domain in domains collect `(:range ,domain ,low ,high)))))
      (case head
        ((t) '(and))
        ((nil) '(or))
        ((and or) (cons head (mapcar #'reduce-type (cdr (compound-specifier type)))))
        (not `(not ,(reduce-type (only-type-argument (compound-specifier type)))))
        (member `(:member ,@(cdr (compound-specifier type))))
        (eql `(:member ,(only-type-argument (compound-specifier type))))
        ((integer ratio single-float double-float) (ranges head))
        (rational (ranges 'integer 'ratio))
        (float (ranges 'single-float 'double-float))
        (real (ranges 'integer 'ratio 'single-float 'double-float))
        (character '(:range character 0 #x10ffff))
        (base-char '(:range character 0 127))
        (standard-char '(or (:range character 10 10) (:range character 32 126)))
        (cons `(:cons ,(reduce-type (part-type type 0)) ,(reduce-type (part-type type 1))))
        ((array simple-array)
         `(:array ,(eq head 'simple-array) ,(array-type-kind type)
                  ,(if (integerp high) (make-list high :initial-element '*) high)))
        (complex `(or ,@(loop for part in (complex-parts (part-type type 0)) collect `(:complex ,part))))
        (function (if (and (eq low '*) (eq high '*))
                      '(:named function nil)
                      `(and (:named function nil) (:unknown ,type))))
        ((symbol keyword compiled-function structure-object) `(:named ,head nil))
        (values (bad-type-specifier type))
        (t (cond ((consp type) `(:unknown ,type))
                 ((symbolp type) (reduce-type-name type))
                 ((class-p type) (reduce-class type))
                 (t (bad-type-specifier type))))))))

(defun compound-specifier (type)
  (if (consp type) type (bad-type-specifier type)))

(defun reduce-type-name (name)
  (cond ((find-layout name) `(:named nil ,(find-layout name)))
        ((%get name '%class) `(:named :class ,(find-class name)))
        (t `(:unknown ,name))))

(defun reduce-class (class)
  (let ((name (proper-class-name class)))
    (if (symbolp name)
        (reduce-type name)
        `(:named :class ,class))))

;;; Complex numbers

;; The kinds of part that a complex number of this part type may have.
(defun complex-parts (part-type)
  (loop for part in '(rational single-float double-float)
        unless (subtypep `(and ,part ,part-type) nil)
          collect part))

(defun upgraded-complex-part-type (type &optional environment)
  (declare (ignore environment))
  (unless (subtypep type 'real)
    (error "The type ~S is not a subtype of REAL, so it cannot be the type of the parts of a complex number." type))
  (let ((parts (complex-parts type)))
    (cond ((null (cdr parts)) (car parts))
          ((eq (car parts) 'rational) 'real)
          (t 'float))))

(defun complex-part-name (number)
  (typecase (realpart number)
    (single-float 'single-float)
    (double-float 'double-float)
    (t 'rational)))

(defun complex-of-type-p (number part-type)
  (or (eq part-type '*)
      (of-type-p (realpart number) part-type)
      (not (subtypep `(and ,(complex-part-name number) ,part-type) nil))))

;;; Whether an object is in a reduced type

(defun reduced-type-contains (type object)
  (destructuring-bind (head &optional first second third &rest others) type
    (declare (ignore others))
    (flet ((contains (part) (reduced-type-contains part object)))
      (ecase head
        (and (answer-for-every #'contains (cdr type)))
        (or (answer-for-some #'contains (cdr type)))
        (not (opposite-answer (contains first)))
        (:member (and (member object (cdr type)) t))
        (:range (and (of-type-p object first) (within-bounds-p (range-position object) second third)))
        (:cons (and (consp object)
                    (answer-for-every #'identity (list (reduced-type-contains first (car object))
                                                       (reduced-type-contains second (cdr object))))))
        (:array (array-of-type-p object first second third))
        (:complex (and (complexp object) (eq (complex-part-name object) first)))
        (:named (case first
                  ((nil) (has-layout-p object second))
                  (:class (of-type-p object second))
                  (t (of-type-p object first))))
        (:unknown :maybe)))))

(defun range-position (object)
  (if (characterp object) (char-code object) object))

;;; The search

;; Whether something is in all of the reduced types and of the leaves INSIDE, and in none of the leaves OUTSIDE.
(defun inhabited (types inside outside)
  (if (null types)
      (leaves-inhabited inside outside)
      (let* ((negated (eq (caar types) 'not))
             (type (if negated (cadar types) (car types)))
             (others (cdr types)))
        (case (car type)
          (not (inhabited (cons (cadr type) others) inside outside))
          ((and or)
           (let ((parts (if negated (loop for part in (cdr type) collect `(not ,part)) (cdr type))))
             (if (eq (car type) (if negated 'or 'and))
                 (inhabited (append parts others) inside outside)
                 (answer-for-some (lambda (part) (inhabited (cons part others) inside outside)) parts))))
          (t (cond ((member type (if negated inside outside) :test #'same-leaf-p) nil)
                   (negated (inhabited others inside (cons type outside)))
                   ((loop for leaf in inside thereis (different-domains-p leaf type)) nil)
                   (t (inhabited others (cons type inside) outside))))))))

;; EQUAL would not do for MEMBER types, nor for those that hold them.
(defun same-leaf-p (a b)
  (and (not (member (car a) '(:member :cons))) (equal a b)))

(defun different-domains-p (a b)
  (cond ((or (member (car a) '(:member :unknown)) (member (car b) '(:member :unknown))) nil)
        ((not (eq (car a) (car b))) t)
        ((member (car a) '(:range :complex)) (not (eq (cadr a) (cadr b))))))

(defun leaves-headed (head leaves)
  (loop for leaf in leaves when (eq (car leaf) head) collect leaf))

(defun leaves-inhabited (inside outside)
  (let* ((sample (loop for leaf in inside unless (eq (car leaf) :unknown) return leaf))
         (head (car sample))
         (known (leaves-headed head inside))
         (rivals (leaves-headed head outside)))
    (flet ((some-candidate (candidates)
             (let ((type `(and ,@inside (not (or ,@outside)))))
               (answer-for-some (lambda (object) (reduced-type-contains type object)) candidates))))
      (cond ((assoc :member inside) (some-candidate (cdr (assoc :member inside))))
            ((eq head :range) (some-candidate (range-candidates (cadr sample) (append inside outside))))
            ;; The other domains are endless, so that no MEMBER type can use them up.
            (t (let ((answer (ecase head
                               ((nil :complex) t)
                               (:cons (conses-inhabited (mapcar #'second known) (mapcar #'third known) rivals))
                               (:array (arrays-inhabited known rivals))
                               (:named (names-inhabited known rivals)))))
                 (if (and answer (or (assoc :unknown inside) (assoc :unknown outside))) :maybe answer)))))))

;;; Numbers and characters

;; Objects of the domain, with at least one from each of the pieces into which the leaves cut it.
(defun range-candidates (domain leaves)
  (let ((cuts (range-cuts domain leaves)))
    (ecase domain
      (integer (integers-around cuts))
      (character (loop for code in (integers-around cuts)
                       when (<= 0 code #x10ffff) collect (code-char code)))
      (ratio (append cuts (loop for (low high) on (cons (1- (car cuts)) cuts)
                                collect (ratio-between low (or high (1+ low))))))
      (single-float (floats-around cuts most-positive-single-float))
      (double-float (floats-around cuts most-positive-double-float)))))

;; The places of the cuts as rational numbers, in order.
(defun range-cuts (domain leaves)
  (let ((cuts (list 0)))
    (dolist (leaf leaves)
      (case (car leaf)
        (:member (dolist (object (cdr leaf))
                   (when (of-type-p object domain)
                     (pushnew (rational (range-position object)) cuts))))
        (:range (when (eq (cadr leaf) domain)
                  (dolist (bound (cddr leaf))
                    (unless (eq bound '*)
                      (pushnew (rational (if (consp bound) (car bound) bound)) cuts)))))))
    (sort cuts #'<)))

(defun integers-around (cuts)
  (loop for cut in cuts
        for integer = (floor cut)
        collect (1- integer) collect integer collect (1+ integer)))

(defun ratio-between (low high)
  (let ((middle (/ (+ low high) 2)))
    (if (integerp middle)
        (ratio-between low middle)
        middle)))

(defun floats-around (cuts largest)
  (let ((limit (rational largest)))
    (list* largest (- largest) (- (float 0 largest))
           (loop for (cut next) on cuts
                 when (<= (abs cut) limit)
                   collect (float cut largest)
                 when (and next (<= (abs (+ cut next)) (* 2 limit)))
                   collect (float (/ (+ cut next) 2) largest)))))

;;; Conses

;; A cons is outside a rival if its car is, or else if its cdr is.
(defun conses-inhabited (cars cdrs rivals)
  (let ((answer (answer-for-every (lambda (types) (inhabited types nil nil)) (list cars cdrs))))
    (if (and answer rivals)
        (destructuring-bind (car cdr) (cdar rivals)
          (answer-for-some (lambda (parts) (conses-inhabited (first parts) (second parts) (cdr rivals)))
                           (list (list (cons `(not ,car) cars) cdrs)
                                 (list (cons car cars) (cons `(not ,cdr) cdrs)))))
        answer)))

;;; Arrays

(defun arrays-inhabited (leaves rivals)
  (let ((common (reduce #'common-array-leaf leaves)))
    (and common
         (loop for rival in rivals
               never (equal (common-array-leaf common rival) common)))))

;; The leaf for the arrays that are in both, or NIL if there are none.
(defun common-array-leaf (a b)
  (labels ((common (x y any)
             (cond ((eq x any) y)
                   ((or (eq y any) (eql x y)) x)
                   ((and (consp x) (consp y) (= (length x) (length y)))
                    (loop for size in x for other in y collect (common size other '*)))
                   (t (return-from common-array-leaf nil)))))
    (and a
         (list :array (or (second a) (second b)) (common (third a) (third b) nil) (common (fourth a) (fourth b) '*)))))

;;; Hierarchies

(defun names-inhabited (leaves rivals)
  (flet ((within-some-p (leaf others)
           (loop for other in others thereis (named-subtype-p leaf other))))
    (cond ((loop for leaf in leaves thereis (within-some-p leaf rivals)) nil)
          (t (answer-for-every (lambda (a) (answer-for-every (lambda (b) (names-overlap a b)) leaves)) leaves)))))

(defun named-subtype-p (a b)
  (let ((name (second b))
        (definition (third a)))
    (ecase (second a)
      ((symbol function structure-object) (eq name (second a)))
      (keyword (member name '(keyword symbol)))
      (compiled-function (member name '(compiled-function function)))
      ((nil) (case name
               ((nil) (member (third b) (layout-ancestors definition)))
               (structure-object (structure-layout-p definition))))
      (:class (case name
                (:class (subclassp definition (third b)))
                (function (subclassp definition (find-class 'function))))))))

(defun names-overlap (a b)
  (flet ((condition-class-p (leaf)
           (and (subclassp (third leaf) (find-class 'condition)) t)))
    (cond ((or (named-subtype-p a b) (named-subtype-p b a)) t)
          ;; A class that inherits from both may yet be defined.
          ((and (eq (second a) :class) (eq (second b) :class))
           (and (eq (condition-class-p a) (condition-class-p b)) :maybe))
          (t nil))))
