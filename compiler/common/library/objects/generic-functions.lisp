;;; Defining generic functions and their methods.

;;; Signatures: what congruence and the checking of keywords need to know of a lambda list

(defstruct (signature (:built-in t) (:copier nil) (:predicate nil) (:constructor new-signature ()))
  (required 0) (optional 0) rest-p key-p keywords other-keys-p)

(defun signature-positional (signature) (+ (signature-required signature) (signature-optional signature)))
(defun signature-open-p (signature) (or (signature-rest-p signature) (signature-key-p signature)))

;; The number of arguments, if they are few and always as many. Such arguments are never put in a list.
(defun signature-arity (signature)
  (and (zerop (signature-optional signature))
       (not (signature-open-p signature))
       (<= 1 (signature-required signature) +most-spread-arguments+)
       (signature-required signature)))

(defun parameter-keyword (parameter)
  (let ((name (if (consp parameter) (first parameter) parameter)))
    (if (consp name) (first name) (%keyword (%symbol-name name)))))

(defun lambda-list-signature (lambda-list)
  (let ((signature (new-signature))
        (section nil))
    (dolist (parameter lambda-list signature)
      (case parameter
        ((&optional &aux) (setq section parameter))
        (&rest (setf section parameter (signature-rest-p signature) t))
        (&key (setf section parameter (signature-key-p signature) t))
        (&allow-other-keys (setf (signature-other-keys-p signature) t))
        (t (case section
             ((nil) (incf (signature-required signature)))
             (&optional (incf (signature-optional signature)))
             (&key (push (parameter-keyword parameter) (signature-keywords signature)))))))))

(defun congruent-p (generic method)
  (and (= (signature-required generic) (signature-required method))
       (= (signature-optional generic) (signature-optional method))
       (eq (signature-open-p generic) (signature-open-p method))
       (or (not (signature-key-p method))
           (signature-other-keys-p method)
           (subsetp (signature-keywords generic) (signature-keywords method)))))

(defun check-congruent (name lambda-list method)
  (unless (congruent-p (lambda-list-signature lambda-list) (method-signature method))
    (error "The lambda list ~:S of a method does not agree with ~:S, which is that of the generic function ~S."
           (method-lambda-list method) lambda-list name)))

(defun required-parameters (lambda-list)
  (loop for parameter in lambda-list
        until (member parameter lambda-list-keywords)
        collect parameter))

;; The lambda list that a method gives to a generic function that has none.
(defun implied-lambda-list (lambda-list)
  (loop for parameter in lambda-list
        until (eq parameter '&aux)
        collect (if (consp parameter) (first parameter) parameter)
        until (eq parameter '&key)))

(defun allowing-other-keys (lambda-list)
  (if (and (member '&key lambda-list) (not (member '&allow-other-keys lambda-list)))
      (let ((auxiliary (member '&aux lambda-list)))
        (append (ldiff lambda-list auxiliary) '(&allow-other-keys) auxiliary))
      lambda-list))

;;; Generic functions

(defun forget-effective-methods (generic)
  (incf *object-epoch*)
  (setf (generic-cache generic) nil
        (generic-recent generic) *nothing-recent*))

(defun install-dispatcher (generic arity)
  (setf (generic-arity generic) arity
        (generic-recent generic) *nothing-recent*
        (generic-closure generic) (make-dispatcher generic arity)
        (fdefinition (generic-name generic)) (generic-closure generic)))

(defun set-generic-lambda-list (generic lambda-list order)
  (let ((signature (lambda-list-signature lambda-list))
        (required (required-parameters lambda-list)))
    (dolist (method (generic-methods generic))
      (check-congruent (generic-name generic) lambda-list method))
    (when (and order (or (/= (length order) (length required)) (set-exclusive-or order required)))
      (malformed "The order ~S does not name each required parameter of ~S once." order lambda-list))
    (setf (generic-lambda-list generic) lambda-list
          (generic-signature generic) signature
          (generic-argument-order generic) (if order
                                               (mapcar (lambda (name) (position name required)) order)
                                               (loop for position below (length required) collect position)))
    ;; A function that takes its arguments as a list suits any lambda list, and so it can keep its identity.
    (when (or (null (generic-closure generic))
              (and (generic-arity generic) (not (eql (generic-arity generic) (signature-arity signature)))))
      (install-dispatcher generic (signature-arity signature)))))

;; The record of the generic function of that name, which TRACE may have wrapped, or NIL.
(defun named-generic (name)
  (let ((function (%function (%function-symbol name))))
    (when (and function (not (generic-function-p function)))
      (setq function (second (find function *traced-functions* :key #'third))))
    (and (generic-function-p function) (generic-of function))))

;; The same, or else a new record. A program may take a name of the library's for itself.
(defun generic-to-define (name)
  (or (named-generic name)
      (if (or (and (symbolp name) (special-operator-p name))
              (let ((symbol (%own-function-symbol name)))
                (or (and (%function symbol) (not (default-function-p symbol))) (%get symbol '%macro))))
          (refuse-generic-name name)
          (new-generic name))))

(defun refuse-generic-name (name)
  (malformed "~S already names an ordinary function or a macro." name))

(defun check-metaobject-class (class standard)
  (unless (or (null class) (eq (designated-class class) (find-class standard)))
    (error "The class ~S in place of ~S needs the metaobject protocol, which is not supported." class standard)))

(defun ensure-generic-function (name &key (lambda-list nil lambda-list-p) argument-precedence-order
                                       (documentation nil documentation-p) (method-combination nil combination-p)
                                       generic-function-class method-class declare environment)
  (declare (ignore declare environment))
  (when (and (fboundp name) (not (named-generic name)) (not (default-function-p name)))
    (refuse-generic-name name))
  (check-metaobject-class generic-function-class 'standard-generic-function)
  (check-metaobject-class method-class 'standard-method)
  (let ((generic (generic-to-define name)))
    (cond (lambda-list-p (set-generic-lambda-list generic lambda-list argument-precedence-order))
          ((null (generic-closure generic)) (install-dispatcher generic nil)))
    (when documentation-p
      (setf (generic-documentation generic) documentation))
    (when combination-p
      (setf (generic-combination generic) method-combination))
    (forget-effective-methods generic)
    (generic-closure generic)))

;;; Adding and removing methods

(defun same-specializer-p (this that)
  (or (eq this that)
      (and (consp this) (consp that) (eql (second this) (second that)))))

(defun matching-method (generic qualifiers specializers)
  (dolist (method (generic-methods generic) nil)
    (when (and (equal (method-qualifier-list method) qualifiers)
               (every #'same-specializer-p (method-specializers method) specializers))
      (return method))))

(defun detach-method (generic method)
  (when (and method (eq (method-generic method) generic))
    (setf (generic-methods generic) (remove method (generic-methods generic))
          (method-generic method) nil)
    (forget-effective-methods generic)))

(defun attach-method (generic method)
  (unless (member (method-generic method) (list nil generic))
    (error "The method ~S already belongs to another generic function." method))
  (if (generic-signature generic)
      (check-congruent (generic-name generic) (generic-lambda-list generic) method)
      (set-generic-lambda-list generic (implied-lambda-list (method-lambda-list method)) nil))
  (detach-method generic (matching-method generic (method-qualifier-list method) (method-specializers method)))
  (push method (generic-methods generic))
  (setf (method-generic method) generic)
  (forget-effective-methods generic)
  method)

(defun define-method (name method)
  (attach-method (generic-to-define name) method))

;;; The methods that DEFCLASS makes

(defun accessor-method (specializers lambda-list name function)
  (let ((method (new-method '() specializers lambda-list (constantly function) nil)))
    (setf (method-slot method) name)
    method))

(defun add-accessor-methods (class)
  (dolist (slot (class-direct-slots class))
    (let* ((name (slot-name slot))
           (number (slot-number name)))
      (dolist (reader (slot-readers slot))
        (define-method reader (accessor-method (list class) '(object) name
                                               (lambda (object) (numbered-slot-value object number name))))
        (open-accessor-calls reader 'call-reader 1))
      (dolist (writer (slot-writers slot))
        (define-method writer
          (accessor-method (list (find-class t) class) '(value object) name
                           (lambda (value object) (set-numbered-slot value object number name))))
        (open-accessor-calls writer 'call-writer 2)))))

(defun remove-accessor-methods (class)
  (dolist (slot (class-direct-slots class))
    (dolist (name (append (slot-readers slot) (slot-writers slot)))
      (let ((generic (named-generic name)))
        (dolist (method (and generic (generic-methods generic)))
          (when (and (method-slot method) (member class (method-specializers method)))
            (detach-method generic method)))))))

;;; DEFMETHOD

;; How the code uses the next method: not at all (NIL), only by (CALL-NEXT-METHOD) or NEXT-METHOD-P (:PLAIN), or perhaps
;; in any way (T). A macro of the program's may do so without showing it.
(defun next-method-use (code environment)
  (let ((budget 10000)
        (use nil))
    (labels ((may-use-freely-p (code)
               (cond ((or (eq code 'next-method-p) (and (form-of-p 'call-next-method code) (null (cdr code))))
                      (setq use :plain)
                      nil)
                     ((atom code) (or (eq code 'call-next-method) (programs-macro-p code)))
                     (t (loop for tail = code then (cdr tail)
                              while (consp tail)
                              thereis (or (minusp (decf budget)) (may-use-freely-p (car tail)))))))
             (programs-macro-p (atom)
               (and (symbolp atom)
                    (or (%symbol-macro atom environment)
                        (and (%macro-function atom environment)
                             *package*
                             (not (eq (symbol-package atom) (symbol-package 'defmethod))))))))
      (if (may-use-freely-p code) t use))))

(defun call-without-next-method (method arguments)
  (apply #'no-next-method (generic-closure (method-generic method)) method arguments))

;; The arguments are kept apart from the method's parameters, since the next method gets them as they came.
(defun method-function-code (name lambda-list body next use)
  (let* ((arity (signature-arity (lambda-list-signature lambda-list)))
         (arguments (loop repeat (or arity 1) collect (gensym)))
         (next-p `(next-method-p () (%functionp ,next))))
    (if arity
        `(%named-lambda ,name ,arguments
           (flet ((call-next-method ,(and (eq use t) `(&optional ,@(mapcar #'list arguments arguments)))
                    (if (%functionp ,next)
                        (funcall ,next ,@arguments)
                        (call-without-next-method ,next (list ,@arguments))))
                  ,next-p)
             (let* ,(append (mapcar #'list lambda-list arguments) (rest (member '&aux lambda-list)))
               ,@body)))
        `(%named-lambda ,name (&rest ,@arguments)
           (flet ((call-next-method (&rest others)
                    (if (%functionp ,next)
                        (%apply ,next (or others ,@arguments))
                        (call-without-next-method ,next (or others ,@arguments))))
                  ,next-p)
             (%apply (function (%named-lambda ,name ,lambda-list ,@body)) ,@arguments))))))

(defun specializer-code (parameter)
  (let ((specializer (if (and (consp parameter) (rest parameter)) (second parameter) t)))
    (cond ((and (consp parameter) (cddr parameter)) (malformed "~S is not a specialised parameter." parameter))
          ((symbolp specializer) `(find-class ',specializer))
          ((class-p specializer) specializer)
          ((and (consp specializer) (eq (first specializer) 'eql) (= (length specializer) 2))
           `(list 'eql ,(second specializer)))
          (t (malformed "~S is not a specialiser." specializer)))))

;; The code that makes a method, from all that follows the name in DEFMETHOD.
(defun method-code (name definition environment)
  (let* ((tail (or (member-if #'listp definition) (malformed "The method for ~S has no lambda list." name)))
         (required (required-parameters (first tail)))
         (lambda-list (append (mapcar (lambda (parameter) (if (consp parameter) (first parameter) parameter)) required)
                              (nthcdr (length required) (first tail))))
         (parameters (allowing-other-keys lambda-list))
         (next (gensym)))
    (multiple-value-bind (forms declarations documentation) (parse-body (rest tail) t)
      (let ((body `(,@declarations (block ,(if (consp name) (second name) name) ,@forms)))
            (use (next-method-use (cons lambda-list forms) environment)))
        `(new-method ',(ldiff definition tail) (list ,@(mapcar #'specializer-code required)) ',lambda-list
                     (lambda (,next)
                       (function ,(if use
                                      (method-function-code name parameters body next use)
                                      `(%named-lambda ,name ,parameters ,@body))))
                     ,documentation)))))

(defun check-generic-name (name)
  (unless (or (symbolp name)
              (and (proper-list-p name) (= (length name) 2) (eq (first name) 'setf) (symbolp (second name))))
    (malformed "~S is not the name of a function." name)))

(defmacro defmethod (name &rest definition &environment environment)
  (check-generic-name name)
  (let ((lambda-list (find-if #'listp definition)))
    ;; The generic function comes first, so that the method's own calls of the name reach it.
    `(progn (ensure-generic-for-method ',name ',(implied-lambda-list lambda-list))
            (define-method ',name ,(method-code name definition environment)))))

(defun ensure-generic-for-method (name lambda-list)
  (let ((generic (generic-to-define name)))
    (unless (generic-signature generic)
      (set-generic-lambda-list generic lambda-list nil))))

;;; DEFGENERIC

(defun check-generic-lambda-list (lambda-list)
  (let ((section nil))
    (dolist (parameter lambda-list)
      (cond ((member parameter '(&optional &rest &key &allow-other-keys)) (setq section parameter))
            ((if (consp parameter)
                 (or (rest parameter) (not (member section '(&optional &key))))
                 (or (not (symbolp parameter)) (member parameter lambda-list-keywords)))
             (malformed "~S cannot be in the lambda list of a generic function." parameter))))))

;; The arguments of ENSURE-GENERIC-FUNCTION for an option of DEFGENERIC.
(defun generic-option (option)
  (case (first option)
    ((:method declare) '())
    (:argument-precedence-order `(,(first option) ',(rest option)))
    ((:documentation :generic-function-class :method-class) `(,(first option) ',(second option)))
    (:method-combination (and (not (equal (rest option) '(standard)))
                              `(:method-combination (find-combination ',(second option) ',(cddr option)))))
    (t (malformed "~S is not an option of DEFGENERIC." option))))

(defun remove-initial-methods (name)
  (let ((generic (generic-to-define name)))
    (dolist (method (shiftf (generic-initial-methods generic) '()))
      (detach-method generic method))))

(defun add-initial-methods (name &rest methods)
  (let ((generic (generic-to-define name)))
    (dolist (method methods (generic-closure generic))
      (push (attach-method generic method) (generic-initial-methods generic)))))

(defmacro defgeneric (name lambda-list &rest options &environment environment)
  (check-generic-name name)
  (check-generic-lambda-list lambda-list)
  (check-distinct (loop for (key) in options unless (member key '(:method declare)) collect key) "option")
  `(progn (remove-initial-methods ',name)
          (ensure-generic-function ',name :lambda-list ',lambda-list
                                   ,@(loop for option in options append (generic-option option))
                                   :method-combination nil :documentation nil)
          (add-initial-methods ',name ,@(loop for (key . definition) in options
                                              when (eq key :method)
                                                collect (method-code name definition environment)))))

;;; The standard's generic functions on methods

(defgeneric add-method (generic-function method)
  (:method ((function standard-generic-function) (method method))
    (attach-method (generic-of function) method)
    function))

(defgeneric remove-method (generic-function method)
  (:method ((function standard-generic-function) (method method))
    (detach-method (generic-of function) method)
    function))

(defgeneric find-method (generic-function qualifiers specializers &optional errorp)
  (:method ((function standard-generic-function) qualifiers specializers &optional (errorp t))
    (let* ((generic (generic-of function))
           (signature (generic-signature generic)))
      (when (and signature (/= (length specializers) (signature-required signature)))
        (error "~S does not have a specialiser for each required parameter of ~S." specializers function))
      (or (matching-method generic qualifiers
                           (mapcar (lambda (given) (if (symbolp given) (find-class given) given)) specializers))
          (and errorp
               (error "~S has no method with the qualifiers ~:S and the specialisers ~:S."
                      function qualifiers specializers))))))

(defgeneric compute-applicable-methods (generic-function arguments)
  (:method ((function standard-generic-function) arguments)
    (applicable-methods (generic-of function) arguments)))

(defgeneric method-qualifiers (method)
  (:method ((method standard-method)) (method-qualifier-list method)))

(defgeneric function-keywords (method)
  (:method ((method standard-method))
    (let ((signature (method-signature method)))
      (values (reverse (signature-keywords signature)) (signature-other-keys-p signature)))))

(defgeneric no-applicable-method (generic-function &rest arguments)
  (:method (function &rest arguments)
    (error "~@<There is no applicable method for the generic function ~2I~_~S ~I~_when called with arguments ~
            ~2I~_~S.~:>~%See also:~%  The ANSI Standard, Section 7.6.6"
           function arguments)))

(defgeneric no-next-method (generic-function method &rest arguments)
  (:method ((function standard-generic-function) (method standard-method) &rest arguments)
    (error "~@<There is no next method for the generic function ~2I~_~S ~I~_when called from method ~2I~_~S ~I~_~
            with arguments ~2I~_~S.~:>~%See also:~%  The ANSI Standard, Section 7.6.6.2"
           function method arguments)))
