;;; DEFSTRUCT. The macro works out a description of the structure, and its expansion holds that as a constant. Only the
;;; constructors and the printer are written out, since their forms belong to the lexical environment.

(defmacro defstruct (name-and-options &rest slots)
  (let* ((name (if (consp name-and-options) (car name-and-options) name-and-options))
         (options (structure-options name (and (consp name-and-options) (cdr name-and-options))))
         (documentation (and (stringp (car slots)) (pop slots)))
         (description (describe-structure name options slots)))
    `(progn (install-structure ',description ,documentation)
            ,@(constructor-definitions description options)
            ,@(printer-definitions description options)
            ',name)))

;;; Options

;; The options as an alist.
(defun structure-options (name options)
  (unless (and name (symbolp name))
    (malformed "The name of a structure must be a symbol, not ~S." name))
  (loop for option in options
        for entry = (if (consp option) option (list option))
        unless (member (car entry) '(:conc-name :constructor :copier :predicate :include :initial-offset :type :named
                                     :print-function :print-object :built-in :pure))
          do (malformed "unknown DEFSTRUCT option: ~S" option)
        collect entry))

(defun structure-option (key options)
  (cadr (assoc key options)))

;; The name that an option gives to a function, which is NIL for no function, or else the default name.
(defun structure-function-name (option prefix name suffix)
  (if (cdr option)
      (cadr option)
      (values (intern (join-names prefix name suffix)))))

(defun structure-representation (type)
  (cond ((member type '(nil list)) type)
        ((eq type 'vector) '(vector t))
        ((and (consp type) (eq (car type) 'vector)) `(vector ,(part-type type 0)))
        (t (malformed "~S is a bad :TYPE for DEFSTRUCT." type))))

;;; The description

(defun describe-structure (name options slots)
  (let* ((description (make-structure-description name))
         (representation (structure-representation (structure-option :type options)))
         (named (or (null representation) (assoc :named options))))
    (setf (description-representation description) representation
          (description-built-in description) (structure-option :built-in options)
          (description-copier description) (structure-function-name (assoc :copier options) "COPY-" name ""))
    (cond (named (setf (description-predicate description)
                       (structure-function-name (assoc :predicate options) "" name "-P")))
          ((structure-option :predicate options)
           (error "The structure ~S cannot have a predicate, since it has a :TYPE and is not :NAMED." name)))
    (when (assoc :include options)
      (include-structure description (cdr (assoc :include options))))
    (cond (representation (reserve-elements description (or (structure-option :initial-offset options) 0) named))
          ((assoc :initial-offset options)
           (malformed "The structure ~S cannot have an :INITIAL-OFFSET, since it has no :TYPE." name)))
    (add-fields description slots)
    (name-accessors description (assoc :conc-name options))
    (unless representation
      (choose-layout description))
    description))

(defun include-structure (description arguments)
  (let ((parent (and (symbolp (car arguments)) (%get (car arguments) '%structure))))
    (unless parent
      (error "~S cannot be included, since it is not the name of a structure." (car arguments)))
    (unless (equal (description-representation parent) (description-representation description))
      (error "~S cannot include ~S, which has another :TYPE." (description-name description) (car arguments)))
    (setf (description-parent description) parent
          (description-size description) (description-size parent)
          (description-tags description) (description-tags parent)
          (description-fields description) (loop for field in (description-fields parent)
                                                 collect (%copy-record field)))
    (when (description-built-in parent)
      (setf (description-built-in description) t))
    (dolist (slot (cdr arguments))
      (apply-slot-options (or (find-field (slot-description-name slot) (description-fields description))
                              (malformed "The included structure ~S has no slot ~S." (car arguments) slot))
                          slot))))

(defun reserve-elements (description offset named)
  (incf (description-size description) offset)
  (when named
    (let ((representation (description-representation description)))
      (when (and (consp representation) (not (typep (description-name description) (cadr representation))))
        (error "The structure ~S cannot be :NAMED, since its vector cannot hold the name."
               (description-name description))))
    (push (cons (description-size description) (description-name description)) (description-tags description))
    (incf (description-size description))))

(defun slot-description-name (slot)
  (let ((name (if (consp slot) (car slot) slot)))
    (if (symbolp name)
        name
        (malformed "The name of a slot must be a symbol, not ~S." name))))

(definline field-keyword (field)
  (%keyword (%symbol-name (field-name field))))

;; Slots are told apart by their names alone, whatever their packages.
(defun find-field (name fields)
  (let ((string (%symbol-name name)))
    (dolist (field fields nil)
      (when (%equal string (%symbol-name (field-name field)))
        (return field)))))

(defun add-fields (description slots)
  ;; The slots of a record are numbered from 1.
  (let ((base (if (description-representation description) 0 1))
        (fields (reverse (description-fields description))))
    (dolist (slot slots)
      (let ((field (make-structure-field (slot-description-name slot) (+ base (description-size description)))))
        (when (find-field (field-name field) fields)
          (malformed "duplicate slot name ~S" (field-name field)))
        (apply-slot-options field slot)
        (push field fields)
        (incf (description-size description))))
    (setf (description-fields description) (nreverse fields))))

(defun apply-slot-options (field slot)
  (when (and (consp slot) (cdr slot))
    (setf (field-initializer field) (list (cadr slot)))
    (loop for (key . rest) on (cddr slot) by #'cddr
          do (case (and rest key)
               (:type (setf (field-type field) (car rest)))
               (:read-only (when (car rest) (setf (field-read-only field) t)))
               (t (malformed "The slot description ~S has a bad option ~S." slot key))))))

(defun name-accessors (description option)
  (let ((prefix (cond ((null option) (join-names (description-name description) "-"))
                      ((characterp (cadr option)) (string (cadr option)))
                      (t (cadr option)))))
    (dolist (field (description-fields description))
      (let ((name (if prefix (intern (join-names prefix (field-name field))) (field-name field))))
        (when (eq name (description-predicate description))
          (setf (description-predicate description) nil))
        (setf (field-accessor field) (if (inherited-accessor-p name (description-parent description)) nil name))))))

(defun inherited-accessor-p (name parent)
  (and parent
       (or (loop for field in (description-fields parent) thereis (eq (field-accessor field) name))
           (inherited-accessor-p name (description-parent parent)))))

;; A definition with the same slots as the last keeps its layout, so that the structures made so far stay good. Any
;; other gets a new one, and code that was compiled for the old one refuses the new structures.
(defun choose-layout (description)
  (let* ((name (description-name description))
         (parent (and (description-parent description) (description-layout (description-parent description))))
         (old (find-layout name)))
    (setf (description-layout description)
          (if (and old
                   (eq (cadr (layout-ancestors old)) parent)
                   (equal (structure-slot-names old)
                          (loop for field in (description-fields description) collect (field-name field))))
              old
              (make-structure-layout name parent)))))

;;; Constructors

(defun constructor-definitions (description options)
  (loop for option in (or (loop for option in options when (eq (car option) :constructor) collect option)
                          '((:constructor)))
        for name = (structure-function-name option "MAKE-" (description-name description) "")
        when name
          append (cond ((cddr option) (positional-constructor description name (caddr option)))
                       (t (unless (description-constructor description)
                            (setf (description-constructor description) name))
                          (keyword-constructor description name)))))

;; The variables are new symbols, since the name of a slot may be special, and no default form may see another slot.
(defun keyword-constructor (description name)
  (let* ((fields (description-fields description))
         (variables (loop for field in fields collect (%make-symbol (%symbol-name (field-name field))))))
    `((defun ,name (&key ,@(loop for field in fields
                                 for variable in variables
                                 collect `((,(field-keyword field) ,variable) ,@(field-initializer field))))
        ,(construction description (mapcar #'checked-field-value fields variables))))))

(defun positional-constructor (description name lambda-list)
  (let ((fields (description-fields description)))
    (multiple-value-bind (parameters bound unset) (complete-boa-list lambda-list fields)
      (let* ((forms (loop for field in fields
                          collect (cond ((member (field-name field) unset) nil)
                                        ((member (field-name field) bound)
                                         (checked-field-value field (field-name field)))
                                        (t (checked-field-value field (car (field-initializer field)))))))
             (body (construction description forms)))
        `((defun ,name ,parameters ,body)
          ,@(and (inline-constructor-p parameters fields bound)
                 `((%put (%function-symbol ',name) '%inline '(lambda ,parameters ,body)))))))))

;; Gives the lambda list with the slots' defaults filled in, its variables, and the &AUX variables that have no value.
(defun complete-boa-list (lambda-list fields)
  (let ((section nil) (parameters nil) (bound nil) (unset nil))
    (dolist (item lambda-list)
      (if (member item '(&optional &rest &key &allow-other-keys &aux))
          (push (setq section item) parameters)
          (let* ((specifier (if (consp item) item (list item)))
                 (variable (if (consp (car specifier)) (cadar specifier) (car specifier)))
                 (field (find-field variable fields)))
            (push variable bound)
            (when (cddr specifier)
              (push (caddr specifier) bound))
            (when (and (eq section '&aux) (null (cdr specifier)))
              (push variable unset))
            (push (if (and field (member section '(&optional &key)) (null (cdr specifier)))
                      (cons (car specifier) (field-initializer field))
                      item)
                  parameters))))
    (values (nreverse parameters) bound unset)))

;; Whether the constructor means the same wherever it is called.
(defun inline-constructor-p (parameters fields bound)
  (flet ((literal-p (form)
           (cond ((consp form) (eq (car form) 'quote))
                 ((symbolp form) (or (boolean-value-p form) (keywordp form)))
                 (t t))))
    (and (loop for item in parameters
               always (if (consp item)
                          (and (literal-p (cadr item)) (null (cddr item)))
                          (not (member item '(&rest &key &aux)))))
         (loop for field in fields
               always (or (member (field-name field) bound) (literal-p (car (field-initializer field))))))))

;; A form that makes a structure from a form for each of its fields.
(defun construction (description forms)
  (let ((representation (description-representation description)))
    (cond ((null representation) `(%record ',(description-layout description) ,@forms))
          ((eq representation 'list) `(list ,@(structure-elements description forms nil)))
          ((eq (cadr representation) t) `(vector ,@(structure-elements description forms 0)))
          (t `(let ((%vector (make-array ,(description-size description) :element-type ',(cadr representation))))
                ,@(loop for form in (structure-elements description forms nil)
                        for index from 0
                        when form collect `(setf (aref %vector ,index) ,form))
                %vector)))))

(defun structure-elements (description forms padding)
  (let ((fields (description-fields description)))
    (loop for index below (description-size description)
          for tag = (assoc index (description-tags description))
          collect (cond (tag `',(cdr tag))
                        ((and fields (eql index (field-index (car fields)))) (pop fields) (pop forms))
                        (t padding)))))

;;; Printers

(defun printer-definitions (description options)
  (let ((option (or (assoc :print-function options) (assoc :print-object options))))
    (when option
      (unless (description-layout description)
        (malformed "The structure ~S cannot have a printer, since it has a :TYPE." (description-name description)))
      `((setf (layout-printer ',(description-layout description))
              (lambda (%structure %stream)
                (funcall (function ,(or (cadr option) 'print-structure))
                         %structure %stream ,@(and (cadr option) (eq (car option) :print-function) '(0)))))))))
